using System.Runtime.InteropServices;
using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Tensor;

/// <summary>
/// Fits sixteen voxels at a time: weighted least squares on the logarithm, then damped Gauss-Newton steps towards the Rician target.
/// Signals are in sigmas. The unknowns are the tensor in µm²/ms, then ln S0.
/// </summary>
internal sealed class TensorSolver
{
    private const int Unknowns = TensorFit.Components + 1, Pairs = Unknowns * (Unknowns + 1) / 2;
    private const double DiffusivityUnit = 1e-3;

    /// <summary>A voxel of pure noise has no finite optimum, and creeps on for as long as it is let.</summary>
    private const int MostSteps = 40;

    private const float LongestStep = 0.5f, NegligibleGain = 1e-4f;

    /// <summary>In sigmas. Squares of anything larger would overflow.</summary>
    private const float LargestSignal = 1e12f;

    // For each volume, the derivatives of ln S by the unknowns, and their products in the order of a lower triangle.
    private readonly float[] design, products;

    private readonly Lanes[] samples;
    private readonly Lanes[] unknowns = new Lanes[Unknowns], step = new Lanes[Unknowns], normal = new Lanes[Pairs];

    private TensorSolver(GradientTable gradients)
    {
        samples = new Lanes[gradients.Count];
        design = new float[gradients.Count * Unknowns];
        products = new float[gradients.Count * Pairs];
        for (int volume = 0, pair = 0; volume < gradients.Count; volume++)
        {
            double[] row = [.. TensorFit.Weights(DiffusivityUnit * gradients.BValues[volume], gradients.DirectionsRas[volume]), 1];
            for (int i = 0; i < Unknowns; i++)
            {
                design[volume * Unknowns + i] = (float)row[i];
                for (int j = 0; j <= i; j++)
                {
                    products[pair++] = (float)(row[i] * row[j]);
                }
            }
        }
    }

    public static TensorFit Fit(RegionValues observed, GradientTable gradients, double sigma, ParallelOptions parallel)
    {
        var fit = new TensorFit(new(observed.Region, 1), new(observed.Region, TensorFit.Components));
        Parallel.For(0, (observed.Region.Count + Count - 1) / Count, parallel, () => new TensorSolver(gradients), (group, _, solver) =>
        {
            solver.Load(observed, group * Count, sigma);
            solver.Start();
            for (int steps = 0; steps < MostSteps && solver.Improve(); steps++)
            {
            }

            solver.Store(fit, group * Count, sigma);
            return solver;
        }, _ => { });
        return fit;
    }

    private static int At(int row, int column) => row * (row + 1) / 2 + column;

    private void Load(RegionValues observed, int firstRow, double sigma)
    {
        Span<float> lanes = MemoryMarshal.Cast<Lanes, float>(samples.AsSpan());
        for (int lane = 0; lane < Count; lane++)
        {
            Span<float> voxel = observed[Math.Min(firstRow + lane, observed.Region.Count - 1)];
            for (int volume = 0; volume < voxel.Length; volume++)
            {
                lanes[volume * Count + lane] = (float)Math.Min(voxel[volume] / sigma, LargestSignal);
            }
        }
    }

    private void Store(TensorFit fit, int firstRow, double sigma)
    {
        for (int lane = 0; lane < Math.Min(Count, fit.S0.Region.Count - firstRow); lane++)
        {
            fit.S0.Values[firstRow + lane] = (float)Math.Min(sigma * Math.Exp(unknowns[^1][lane]), float.MaxValue);
            for (int i = 0; i < TensorFit.Components; i++)
            {
                fit.Tensors[firstRow + lane][i] = (float)(DiffusivityUnit * unknowns[i][lane]);
            }
        }
    }

    private void Start()
    {
        Array.Clear(normal);
        Array.Clear(step);
        for (int volume = 0; volume < samples.Length; volume++)
        {
            // The logarithm of a sample far below the noise says nothing.
            Lanes y = Max(samples[volume], 0.5f);
            Accumulate(volume, y * y, y * y * Log(y));
        }

        Solve(damping: 1e-4f);
        step.CopyTo(unknowns, 0);
    }

    /// <summary>Takes one step, and says whether any voxel gained by it.</summary>
    private bool Improve()
    {
        Array.Clear(normal);
        Array.Clear(step);
        for (int volume = 0; volume < samples.Length; volume++)
        {
            Lanes exponent = Lanes.Zero;
            for (int i = 0; i < Unknowns; i++)
            {
                exponent = MulAdd(Of(design[volume * Unknowns + i]), unknowns[i], exponent);
            }

            Lanes signal = Min(Exp(exponent), Of(LargestSignal));
            Accumulate(volume, signal * signal, signal * (RicianWide.Target(samples[volume], signal) - signal));
        }

        Lanes gain = Solve(damping: 1);
        for (int i = 0; i < Unknowns; i++)
        {
            unknowns[i] += Clamp(step[i], -LongestStep, LongestStep);
        }

        return AnyPositive(gain - NegligibleGain);
    }

    private void Accumulate(int volume, Lanes weight, Lanes pull)
    {
        ReadOnlySpan<float> row = design.AsSpan(volume * Unknowns, Unknowns), pairs = products.AsSpan(volume * Pairs, Pairs);
        Span<Lanes> right = step.AsSpan(0, Unknowns), matrix = normal.AsSpan(0, Pairs);
        for (int i = 0; i < Unknowns; i++)
        {
            right[i] = MulAdd(Of(row[i]), pull, right[i]);
        }

        for (int pair = 0; pair < Pairs; pair++)
        {
            matrix[pair] = MulAdd(Of(pairs[pair]), weight, matrix[pair]);
        }
    }

    /// <summary>Solves the normal equations in place (Cholesky), and returns the fall in -2 log L that they promise.</summary>
    private Lanes Solve(float damping)
    {
        Lanes gain = Lanes.Zero;
        for (int i = 0; i < Unknowns; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Lanes entry = normal[At(i, j)], rest = entry;
                for (int k = 0; k < j; k++)
                {
                    rest -= normal[At(i, k)] * normal[At(j, k)];
                }

                // The diagonal is kept as its reciprocal. Its floor is for a table that leaves an unknown free, as one shell with no b=0 does.
                normal[At(i, j)] = j < i ? rest * normal[At(j, j)] : 1f / Sqrt(Max(rest, 1e-5f * entry) + damping);
            }

            for (int k = 0; k < i; k++)
            {
                step[i] -= normal[At(i, k)] * step[k];
            }

            step[i] *= normal[At(i, i)];
            gain = MulAdd(step[i], step[i], gain);
        }

        for (int i = Unknowns - 1; i >= 0; i--)
        {
            for (int k = i + 1; k < Unknowns; k++)
            {
                step[i] -= normal[At(k, i)] * step[k];
            }

            step[i] *= normal[At(i, i)];

            // Rounding can defeat the factorisation where one sample dwarfs the rest; that voxel then stays put.
            step[i] = IfGreater(Of(1e4f), Abs(step[i]), step[i], Lanes.Zero);
        }

        return gain;
    }
}
