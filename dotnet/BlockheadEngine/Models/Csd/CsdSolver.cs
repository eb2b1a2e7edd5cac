using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Csd;

/// <summary>
/// The iteration of Tournier et al. 2007, one voxel a lane: solve, penalise the directions where the FOD is negative, and solve again until they stay the same.
/// Each pass also moves the samples to their Rician targets. A lane that has finished takes the next voxel at once.
/// </summary>
internal sealed class CsdSolver
{
    private const int MostPasses = 50, ChunkRows = 512;

    /// <summary>In sigmas. Targets that would move less stay, so that the iteration can end.</summary>
    private const float NegligibleMove = 0.05f;

    /// <summary>As a share of the FOD's first coefficient. A direction that changes sign this near zero hardly moves the solution.</summary>
    private const float NegligibleAmplitude = 0.02f;

    /// <summary>The first pass puts this share of the penalty on every direction, which gives a smooth FOD to start from.</summary>
    private const float StartingPenalty = 0.01f;

    /// <summary>In sigmas. Squares of anything larger would overflow.</summary>
    private const float LargestSignal = 1e12f;

    private readonly CsdEquations equations;
    private readonly float sigma;
    private readonly AlignedLanes samples, targets, signal, fod, means, weights, amplitudes, normal, scratch;
    private readonly float[] startingWeights;

    private CsdSolver(CsdEquations equations, double sigma)
    {
        (this.equations, this.sigma) = (equations, (float)(sigma / equations.Unit));
        int directions = equations.Grid.Sphere.Directions.Length;
        (samples, targets, signal) = (new(equations.Volumes), new(equations.Volumes), new(equations.Volumes));
        (fod, means, weights, amplitudes) = (new(equations.Size), new(equations.Shells.Length), new(directions), new(directions));
        (normal, scratch) = (new(equations.Normal.Length), new(equations.Grid.ScratchLength));
        startingWeights = [.. Enumerable.Repeat(StartingPenalty * equations.Penalty, directions)];
    }

    public static CsdFit Fit(RegionValues observed, double sigma, Response response, ParallelOptions parallel)
    {
        var equations = new CsdEquations(response);
        var fit = new CsdFit(response, new(observed.Region, equations.Size), new(observed.Region, equations.Shells.Length), parallel);
        int rows = observed.Region.Count;
        Parallel.For(0, (rows + ChunkRows - 1) / ChunkRows, parallel, () => new CsdSolver(equations, sigma), (chunk, _, solver) =>
        {
            solver.Run(observed, chunk * ChunkRows, Math.Min(rows, (chunk + 1) * ChunkRows), fit);
            return solver;
        }, _ => { });
        return fit;
    }

    private void Run(RegionValues observed, int next, int end, CsdFit fit)
    {
        const int Idle = -1;
        int[] rows = [.. Enumerable.Repeat(Idle, Lanes.Count)], passes = new int[Lanes.Count];
        for (int left = end - next; left > 0;)
        {
            for (int lane = 0; lane < Lanes.Count && next < end; lane++)
            {
                if (rows[lane] == Idle)
                {
                    Load(observed[next], lane);
                    (rows[lane], passes[lane]) = (next++, 0);
                }
            }

            equations.Grid.Gram(weights.Span, equations.Normal, normal.Span, scratch.Span);
            equations.Transposed.Multiply(targets.Span, fod.Span);
            WideCholesky.Solve(normal.Span, fod.Span);
            Predict();
            Lanes changes = MoveTargets() + MoveConstraints();
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                if (rows[lane] != Idle && (changes[lane] == 0 || ++passes[lane] == MostPasses))
                {
                    Store(lane, fit, rows[lane]);
                    rows[lane] = Idle;
                    left--;
                }
            }
        }
    }

    private void Load(ReadOnlySpan<float> voxel, int lane)
    {
        float scale = (float)(1 / equations.Unit);
        for (int volume = 0; volume < voxel.Length; volume++)
        {
            Lane(ref samples[volume], lane) = Lane(ref targets[volume], lane) = float.MinNative(voxel[volume] * scale, LargestSignal * sigma);
        }

        LaneRows.Load(startingWeights, weights.Span, lane);
    }

    private void Store(int lane, CsdFit fit, int row)
    {
        LaneRows.Store(fod.Span, lane, fit.Fod[row]);
        for (int shell = 0; shell < means.Length; shell++)
        {
            fit.ShellMeans[row][shell] = (float)(equations.Unit * Lane(ref means[shell], lane));
        }
    }

    private void Predict()
    {
        equations.Design.Multiply(fod.Span, signal.Span);
        equations.MeanCorrections.Multiply(fod.Span, means.Span);
        for (int shell = 0; shell < means.Length; shell++)
        {
            int[] volumes = shell == equations.MainShell ? [] : equations.Shells[shell].Volumes;
            Lanes mean = Lanes.Zero;
            foreach (int volume in volumes)
            {
                mean = MulAdd(targets[volume], Of(1f / volumes.Length), mean);
            }

            means[shell] += mean;
            foreach (int volume in volumes)
            {
                signal[volume] += mean;
            }
        }
    }

    /// <summary>Positive in the lanes whose targets moved.</summary>
    private Lanes MoveTargets()
    {
        Span<Lanes> proposed = signal.Span, current = targets.Span;
        Lanes largest = Lanes.Zero, limit = Of(NegligibleMove * sigma);
        for (int volume = 0; volume < proposed.Length; volume++)
        {
            proposed[volume] = sigma * RicianWide.Target(samples[volume] * (1 / sigma), Max(proposed[volume], 0) * (1 / sigma));

            // The allowance is for rounding, which exceeds the limit where there is next to no noise.
            largest = Max(largest, Abs(proposed[volume] - current[volume]) - 1e-5f * samples[volume]);
        }

        for (int volume = 0; volume < proposed.Length; volume++)
        {
            current[volume] = IfGreater(largest, limit, proposed[volume], current[volume]);
        }

        return IfGreater(largest, limit, Lanes.One, Lanes.Zero);
    }

    /// <summary>Positive in the lanes where other directions are now negative.</summary>
    private Lanes MoveConstraints()
    {
        Span<Lanes> values = amplitudes.Span, current = weights.Span;
        equations.Grid.Evaluate(fod.Span, values, scratch.Span);
        Lanes largest = Lanes.Zero, penalty = Of(equations.Penalty);
        for (int direction = 0; direction < values.Length; direction++)
        {
            Lanes weight = equations.WeightOf(values[direction]);
            largest = Max(largest, Abs((weight - current[direction]) * values[direction]));
            current[direction] = weight;
        }

        return IfGreater(largest, NegligibleAmplitude * penalty * Abs(fod[0]), Lanes.One, Lanes.Zero);
    }
}
