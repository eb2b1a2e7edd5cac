using System.Diagnostics;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Tensor;

namespace Blockhead.Models.ThreeTissue;

/// <summary>Deals the region's tiles out to samplers, and gathers their draws into maps.</summary>
internal static class TissueSolver
{
    /// <summary>In sigmas. Products of three signals must not overflow.</summary>
    private const double LargestSignal = 1e9;

    /// <summary>Once the fit is asked to stop, this gives the remaining voxels something to be scored by.</summary>
    private static readonly ChainSchedule Hasty = new(Chains: 1, BurnIn: 50, Draws: 5, Thinning: 2);

    /// <summary>The region's rows in cubes of the scan's grid, fullest first, so that the tiles of a batch are about as long to run.</summary>
    public static int[][] Tiles(Region region, int side) => [.. Enumerable.Range(0, region.Count).GroupBy(row =>
    {
        (int i, int j, int k) = region.Grid.Locate(region.Voxels[row]);
        return region.Grid.IndexOf(i / side, j / side, k / side);
    }).Select(tile => tile.ToArray()).OrderByDescending(tile => tile.Length)];

    public static VoxelMap[] Fit(FitProblem problem, ChainPlan plan, int[][] tiles, FitControl control)
    {
        TensorFit tensors = TensorModel.Of(problem, problem.Observed, control.Parallel);
        var posterior = new Posterior(problem.Region, problem.Sigma, plan.Scheme.MainB);
        int[][][] batches = [.. tiles.Chunk(control.Gpu is null ? WideSampler.TilesPerBatch(plan.Schedule.Chains) : GpuSampler.TilesPerBatch(plan, tiles[0].Length))];
        var skipped = new bool[batches.Length];
        int caller = Environment.CurrentManagedThreadId, done = 0;
        var sinceReport = Stopwatch.StartNew();

        // A GPU takes one large batch at a time, and the cores share its draws.
        ParallelOptions ParallelIf(bool wanted) => wanted ? control.Parallel : new() { MaxDegreeOfParallelism = 1 };
        ITissueSampler SamplerOn(Gpu? gpu) => gpu is null ? new WideSampler(plan.Scheme) : new GpuSampler(gpu);
        void Run(ChainPlan chosen, Gpu? gpu, int[][][] work, Action<int, bool> after, CancellationToken stop) =>
            Parallel.For(0, work.Length, ParallelIf(gpu is null), () => (Sampler: SamplerOn(gpu), Draws: Array.Empty<float>()), (n, _, own) =>
            {
                int[] rows = [.. work[n].SelectMany(tile => tile)];
                int floats = chosen.Schedule.FloatsPerVoxel;
                own.Draws = own.Draws.Length < rows.Length * floats ? new float[rows.Length * floats] : own.Draws;
                bool finished = !stop.IsCancellationRequested && own.Sampler.Sample(chosen, Batch(problem, plan.Scheme, tensors, work[n], rows), own.Draws, stop);
                Parallel.For(0, finished ? rows.Length : 0, ParallelIf(gpu is not null), i => posterior.Add(rows[i], own.Draws.AsSpan(i * floats, floats), chosen.Schedule.Chains));
                after(n, finished);
                return own;
            }, _ => { });

        control.Progress?.Invoke(new("sampling"));
        Run(plan, control.Gpu, batches, (n, finished) =>
        {
            skipped[n] = !finished;
            int voxels = Interlocked.Add(ref done, finished ? batches[n].Sum(tile => tile.Length) : 0);
            if (Environment.CurrentManagedThreadId == caller && sinceReport.Elapsed.TotalSeconds > 2)
            {
                sinceReport.Restart();
                control.Progress?.Invoke(new($"sampling, {100L * voxels / problem.Region.Count}%"));
            }
        }, control.Stop);

        int[][][] rest = [.. batches.Where((_, n) => skipped[n]).SelectMany(batch => batch).Chunk(WideSampler.TilesPerBatch(Hasty.Chains))];
        Run(plan with { Schedule = Hasty }, gpu: null, rest, (_, _) => { }, CancellationToken.None);
        return posterior.Maps;
    }

    private static int[] Starts(int[][] tiles)
    {
        int voxels = 0;
        return [0, .. tiles.Select(tile => voxels += tile.Length)];
    }

    private static ChainBatch Batch(FitProblem problem, ChainScheme scheme, TensorFit tensors, int[][] tiles, int[] rows) => new(
        Starts(tiles),
        [.. rows.Select(row => problem.Region.Voxels[row])],
        [.. rows.SelectMany(row => scheme.Volumes.Select(volume => (float)Math.Min(problem.Observed[row][volume] / problem.Sigma, LargestSignal)))],
        [.. rows.SelectMany(row => tensors.MatrixOf(row).SymmetricEigen().Vectors.Row0.ToArray()).Select(x => (float)x)]);
}
