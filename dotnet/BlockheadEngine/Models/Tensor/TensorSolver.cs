using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Tensor;

/// <summary>
/// Fits sixteen voxels at a time: weighted least squares on the logarithm, then damped Gauss-Newton steps towards the Rician target.
/// Signals are in sigmas. The unknowns are the tensor in µm²/ms, then ln S0. A lane that has finished takes the next voxel at once.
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

    private const int RunRows = 1024;

    // The derivatives of ln S by the unknowns, for each volume; their transpose; and their products in the order of a lower triangle.
    private readonly WideMatrix design, transposed, products;

    private readonly AlignedLanes samples, weights, pulls;
    private readonly AlignedLanes unknowns = new(Unknowns), steps = new(Unknowns), normals = new(Pairs);

    // A run's voxels, as rows: their samples, and their unknowns from the start to the end.
    private readonly float[] runSamples, runUnknowns = new float[RunRows * Unknowns];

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
    }

    public static TensorFit Fit(RegionValues observed, GradientTable gradients, double sigma, ParallelOptions parallel)
    {
        var fit = new TensorFit(new(observed.Region, 1), new(observed.Region, TensorFit.Components), parallel);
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

            for (int volume = 0; volume < samples.Length; volume++)
            {
                // The logarithm of a sample far below the noise says nothing.
                Lanes y = Max(samples[volume], 0.5f);
                weights[volume] = y * y;
                pulls[volume] = y * y * Log(y);
            }

            Solve(damping: 1e-4f);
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
                if (rows[lane] != Idle && (!(Lane(ref gain, lane) > NegligibleGain) || ++taken[lane] == MostSteps))
                {
                    LaneRows.Store(unknowns.Span, lane, UnknownsOf(rows[lane]));
                    rows[lane] = Idle;
                    left--;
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
        for (int i = 0; i < Unknowns; i++)
        {
            unknowns[i] += Clamp(steps[i], -LongestStep, LongestStep);
        }

        return gain;
    }

    private static int At(int row, int column) => WideCholesky.At(row, column);

    private Span<float> SamplesOf(int row) => runSamples.AsSpan(row * samples.Length, samples.Length);

    private Span<float> UnknownsOf(int row) => runUnknowns.AsSpan(row * Unknowns, Unknowns);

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
