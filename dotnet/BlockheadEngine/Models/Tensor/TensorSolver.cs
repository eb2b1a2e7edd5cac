using System.Runtime.Intrinsics;
using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Tensor;

/// <summary>
/// Fits sixteen voxels at a time: weighted least squares on the logarithm, then damped Gauss-Newton steps towards the Rician target.
/// Signals are in sigmas. The unknowns are the tensor in µm²/ms, then ln S0. A lane that has finished takes the next voxel at once.
/// A voxel whose optimum is not physical is fitted again within a <see cref="TensorBarrier"/>.
/// </summary>
internal sealed class TensorSolver
{
    private const int Unknowns = TensorFit.Components + 1, Pairs = Unknowns * (Unknowns + 1) / 2;
    private const double DiffusivityUnit = 1e-3;

    /// <summary>A voxel of pure noise has no finite optimum, and creeps on for as long as it is let.</summary>
    private const int MostSteps = 40;

    /// <summary>In µm²/ms. Water at body temperature has 3; flow and noise add to that.</summary>
    private const float Fastest = 5;

    /// <summary>How far S0 may exceed what the brightest sample suggests.</summary>
    private const float S0Allowance = 2;

    private const float LongestStep = 0.5f, NegligibleGain = 1e-4f;

    /// <summary>In sigmas. Squares of anything larger would overflow.</summary>
    private const float LargestSignal = 1e12f;

    private const int RunRows = 1024;

    // The derivatives of ln S by the unknowns, for each volume; their transpose; and their products in the order of a lower triangle.
    private readonly WideMatrix design, transposed, products;

    private readonly AlignedLanes samples, weights, pulls;
    private readonly AlignedLanes unknowns = new(Unknowns), steps = new(Unknowns), normals = new(Pairs);

    // A run's voxels, as rows: their samples, and their unknowns from the start to the end.
    private readonly float[] runSamples, runUnknowns = new float[RunRows * Unknowns], runLogBrightest = new float[RunRows];

    private readonly TensorBarrier barrier = new();

    // In ms/µm²: the lowest shell's b, and its distance to the next. The distance is zero where the table does not tell diffusivity.
    private readonly float lowestB, gapB;

    /// <summary>Where a fit within the barrier starts: slow enough to leave signal at every b, since the likelihood is flat without.</summary>
    private readonly float startingDiffusivity;

    public TensorSolver(GradientTable gradients)
    {
        int volumes = gradients.Count;
        double[][] rows = new double[volumes][], pairs = new double[volumes][];
        for (int volume = 0; volume < volumes; volume++)
        {
            double[] row = rows[volume] = [.. TensorFit.Weights(DiffusivityUnit * gradients.BValues[volume], gradients.DirectionsRas[volume]), 1];
            pairs[volume] = new double[Pairs];
            for (int i = 0; i < Unknowns; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    pairs[volume][At(i, j)] = row[i] * row[j];
                }
            }
        }

        design = new(volumes, Unknowns, (volume, i) => rows[volume][i]);
        transposed = new(Unknowns, volumes, (i, volume) => rows[volume][i]);
        products = new(Pairs, volumes, (pair, volume) => pairs[volume][pair]);
        (samples, weights, pulls, runSamples) = (new(volumes), new(volumes), new(volumes), new float[RunRows * volumes]);
        lowestB = (float)(DiffusivityUnit * gradients.Shells[0].B);
        gapB = gradients.TellsDiffusivity ? (float)(DiffusivityUnit * gradients.SecondShell.B) - lowestB : 0;
        startingDiffusivity = (float)(Math.Min(TensorFit.TypicalMd, 1 / gradients.Shells[^1].B) / DiffusivityUnit);
    }

    public static TensorFit Fit(RegionValues observed, GradientTable gradients, double sigma, ParallelOptions parallel)
    {
        var fit = new TensorFit(new(observed.Region, 1), new(observed.Region, TensorFit.Components), parallel) { IsDetermined = gradients.TellsDiffusivity };
        Parallel.For(0, (observed.Region.Count + RunRows - 1) / RunRows, parallel, () => new TensorSolver(gradients), (run, _, solver) =>
        {
            int first = run * RunRows, count = Math.Min(RunRows, observed.Region.Count - first);
            solver.Start(observed.Values.AsSpan(first * observed.Width, count * observed.Width), count, sigma);
            solver.Converge(count);
            solver.Store(fit, first, count, sigma);
            return solver;
        }, _ => { });
        return fit;
    }

    /// <summary>Takes in a run of voxels, and finds where each starts.</summary>
    public void Start(ReadOnlySpan<float> observed, int count, double sigma)
    {
        double scale = 1 / sigma;
        for (int n = 0; n < observed.Length; n++)
        {
            runSamples[n] = float.MinNative((float)(observed[n] * scale), LargestSignal);
        }

        for (int first = 0; first < count; first += Count)
        {
            for (int lane = 0; lane < Count; lane++)
            {
                LaneRows.Load(SamplesOf(Math.Min(first + lane, count - 1)), samples.Span, lane);
            }

            Lanes brightest = Lanes.Zero;
            for (int volume = 0; volume < samples.Length; volume++)
            {
                // The logarithm of a sample far below the noise says nothing.
                Lanes y = Max(samples[volume], 0.5f);
                weights[volume] = y * y;
                pulls[volume] = y * y * Log(y);
                brightest = Max(brightest, y);
            }

            Log(brightest).CopyTo(runLogBrightest, first);
            Solve(damping: 1e-4f);
            if (gapB == 0)
            {
                AssumeTypicalMd(steps.Span);
            }

            for (int lane = 0; lane < Math.Min(Count, count - first); lane++)
            {
                LaneRows.Store(steps.Span, lane, UnknownsOf(first + lane));
            }
        }
    }

    /// <summary>Improves each voxel of the run until it gains no more.</summary>
    public void Converge(int count)
    {
        const int Idle = -1;
        int[] rows = new int[Count], taken = new int[Count];
        Array.Fill(rows, Idle);
        for (int next = 0, left = count; left > 0;)
        {
            for (int lane = 0; lane < Count && next < count; lane++)
            {
                if (rows[lane] == Idle)
                {
                    LaneRows.Load(SamplesOf(next), samples.Span, lane);
                    LaneRows.Load(UnknownsOf(next), unknowns.Span, lane);
                    (rows[lane], taken[lane]) = (next++, 0);
                }
            }

            Lanes gain = Improve();
            for (int lane = 0; lane < Count; lane++)
            {
                if (rows[lane] == Idle || (Lane(ref gain, lane) > NegligibleGain && ++taken[lane] < MostSteps))
                {
                    continue;
                }

                LaneRows.Store(unknowns.Span, lane, UnknownsOf(rows[lane]));
                if (barrier.Holds(lane) || TensorBarrier.Admits(UnknownsOf(rows[lane]), LimitsOf(rows[lane])))
                {
                    barrier.Leave(lane);
                    rows[lane] = Idle;
                    left--;
                }
                else
                {
                    StartWithinBarrier(lane, rows[lane]);
                    taken[lane] = 0;
                }
            }
        }
    }

    /// <summary>Takes one step, and returns what the voxel in each lane gains by it.</summary>
    public Lanes Improve()
    {
        Span<Lanes> y = samples.Span, weight = weights.Span, pull = pulls.Span;
        design.Multiply(unknowns.Span, pull);
        for (int volume = 0; volume < y.Length; volume++)
        {
            Lanes signal = Min(Exp(pull[volume]), Of(LargestSignal));
            weight[volume] = signal * signal;
            pull[volume] = signal * (RicianWide.Target(y[volume], signal) - signal);
        }

        Lanes gain = Solve(damping: 1);
        gain = barrier.IsEntered ? barrier.Restrain(steps.Span, LongestStep, gain) : gain;
        for (int i = 0; i < Unknowns; i++)
        {
            unknowns[i] += Clamp(steps[i], -LongestStep, LongestStep);
        }

        return gain;
    }

    private static int At(int row, int column) => WideCholesky.At(row, column);

    private Span<float> SamplesOf(int row) => runSamples.AsSpan(row * samples.Length, samples.Length);

    private Span<float> UnknownsOf(int row) => runUnknowns.AsSpan(row * Unknowns, Unknowns);

    /// <summary>One shell leaves S0 and MD free to trade against each other. This settles the trade without changing the shell's signal.</summary>
    private void AssumeTypicalMd(Span<Lanes> x)
    {
        Lanes shift = (float)(TensorFit.TypicalMd / DiffusivityUnit) - (x[0] + x[1] + x[2]) * (1f / 3);
        (x[0], x[1], x[2], x[^1]) = (x[0] + shift, x[1] + shift, x[2] + shift, x[^1] + shift * lowestB);
    }

    /// <summary>
    /// The data can show no faster decay than brings the brightest sample to the noise by the second shell.
    /// Only so far may an eigenvalue pass <see cref="Fastest"/>, or S0 be extrapolated from the lowest shell.
    /// </summary>
    private TensorBarrier.Limits LimitsOf(int row)
    {
        float fall = Math.Max(runLogBrightest[row], 1);
        return new(
            Math.Max(Fastest, fall / (lowestB + gapB)),
            MathF.Log(S0Allowance) + runLogBrightest[row] + lowestB * (startingDiffusivity + Math.Min(Fastest, fall / gapB)));
    }

    private void StartWithinBarrier(int lane, int row)
    {
        float d = startingDiffusivity, logS0 = runLogBrightest[row] + lowestB * d;
        LaneRows.Load([d, d, d, 0, 0, 0, logS0], unknowns.Span, lane);
        barrier.Enter(lane, d, logS0, LimitsOf(row), firstWeight: MathF.Exp(2 * runLogBrightest[row]));
    }

    private void Store(TensorFit fit, int first, int count, double sigma)
    {
        for (int row = 0; row < count; row++)
        {
            Span<float> found = UnknownsOf(row), tensor = fit.Tensors[first + row];
            fit.S0.Values[first + row] = (float)Math.Min(sigma * Math.Exp(found[^1]), float.MaxValue);
            for (int i = 0; i < tensor.Length; i++)
            {
                tensor[i] = (float)(DiffusivityUnit * found[i]);
            }
        }
    }

    /// <summary>Solves the normal equations of the weights and pulls (Cholesky), and returns the fall in -2 log L that they promise.</summary>
    private Lanes Solve(float damping)
    {
        Span<Lanes> normal = normals.Span, step = steps.Span;
        products.Multiply(weights.Span, normal);
        transposed.Multiply(pulls.Span, step);
        if (barrier.IsEntered)
        {
            barrier.AddTo(normal, step, unknowns.Span);
        }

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
