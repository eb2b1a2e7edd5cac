using System.Diagnostics;
using Blockhead.Compute;
using ILGPU;
using ILGPU.Runtime;

namespace Blockhead.Models.ThreeTissue;

/// <summary>Runs the chains on a GPU, in launches so short that a display's watchdog and Stop never wait long. The draws do not depend on their length.</summary>
internal sealed class GpuSampler(Gpu gpu) : ITissueSampler
{
    /// <summary>128 MiB of draws, the largest buffer that every OpenCL device must offer.</summary>
    private const int MostFloats = 1 << 25;

    /// <summary>Launches double in length while they take less than this, and halve when they take four times as long.</summary>
    public TimeSpan ShortLaunch { get; init; } = TimeSpan.FromMilliseconds(25);

    public static int TilesPerBatch(ChainPlan plan, int largestTile) =>
        Math.Max(1, MostFloats / Math.Max(plan.Schedule.FloatsPerVoxel, plan.Scheme.Volumes.Length) / largestTile);

    public bool Sample(ChainPlan plan, ChainBatch batch, float[] draws, CancellationToken stop)
    {
        var buffers = new List<IDisposable>();
        ArrayView<T> Keep<T>(MemoryBuffer1D<T, Stride1D.Dense> buffer) where T : unmanaged
        {
            buffers.Add(buffer);
            return buffer.View;
        }

        try
        {
            int voxels = batch.Voxels.Length, floats = voxels * plan.Schedule.FloatsPerVoxel;
            int[] tiles = [.. Enumerable.Range(0, batch.TileCount).SelectMany(tile => Enumerable.Repeat(tile, batch.TileStarts[tile + 1] - batch.TileStarts[tile]))];
            uint[] keys = [.. Enumerable.Range(0, plan.Schedule.Chains).SelectMany(chain => batch.Voxels.Select(voxel => ChainRandom.Key(plan.Seed, voxel, chain)))];
            var chains = new GpuChains
            {
                State = Keep(gpu.Upload(Start(plan.Priors, batch, tiles, keys))),
                Keys = Keep(gpu.Upload(keys)),
                Tiles = Keep(gpu.Upload(tiles)),
                TileStarts = Keep(gpu.Upload(batch.TileStarts)),
                Samples = Keep(gpu.Upload(Transposed(batch.Samples, voxels))),
                Scheme = Keep(gpu.Upload(SchemeRows(plan.Scheme))),
                Priors = Keep(gpu.Upload<float>([.. plan.Priors.Means, .. plan.Priors.Shapes])),
                Draws = Keep(gpu.Allocate<float>(floats)),
                Schedule = plan.Schedule,
                GreyLimit = plan.Priors.GreyLimit,
                WhiteLimit = plan.Priors.WhiteLimit,
                MainB = plan.Scheme.MainB,
                Shares = plan.Shared ? 1 : 0,
            };
            bool finished = Run(chains, keys.Length, stop);
            if (finished)
            {
                chains.Draws.Receive(draws.AsSpan(0, floats));
            }

            return finished;
        }
        finally
        {
            buffers.ForEach(buffer => buffer.Dispose());
        }
    }

    private bool Run(GpuChains chains, int threads, CancellationToken stop)
    {
        bool NeedsWholeTile(ChainStep step) => chains.Shares != 0 && step.SweepStep >= SweepStep.Plain;
        void Launch(ChainStep first, int moves, int stages) => gpu.Run(TissueKernel.Advance, threads, new TissueKernel.Arguments(chains, first, moves, stages));

        ChainStep next = ChainStep.Start;
        for (int longest = 1; next.Sweep < chains.Schedule.Sweeps;)
        {
            if (stop.IsCancellationRequested)
            {
                return false;
            }

            ChainStep first = next;
            next = next.Next(chains.Schedule);
            if (NeedsWholeTile(first))
            {
                // Only the end of a launch makes one thread's part of the ratio visible to the others.
                Launch(first, 1, TissueKernel.Propose);
                Launch(first, 1, TissueKernel.Decide);
                continue;
            }

            int moves = 1;
            for (; moves < longest && next.Sweep < chains.Schedule.Sweeps && !NeedsWholeTile(next); moves++)
            {
                next = next.Next(chains.Schedule);
            }

            long start = Stopwatch.GetTimestamp();
            Launch(first, moves, TissueKernel.Propose | TissueKernel.Decide);
            TimeSpan taken = Stopwatch.GetElapsedTime(start);
            longest = taken < ShortLaunch ? 2 * moves : taken > 4 * ShortLaunch ? (moves + 1) / 2 : moves;
        }

        return true;
    }

    /// <summary>The scattered start of <see cref="WideSampler"/>.</summary>
    private static float[] Start(TissuePriors priors, ChainBatch batch, int[] tiles, uint[] keys)
    {
        var state = new float[GpuChains.Rows * keys.Length];
        for (int thread = 0; thread < keys.Length; thread++)
        {
            int voxel = thread % tiles.Length;
            uint tileKey = keys[thread - voxel + batch.TileStarts[tiles[voxel]]];
            float Scatter(int p) => MathF.Exp(ChainRandom.Bell(tileKey, ChainRandom.Counter(ChainStep.Start.Sweep, p, 0)) / MathF.Sqrt(priors.Shapes[p]));
            float[] draw = [.. priors.Means.Select((mean, p) => mean * Scatter(Math.Max(p, Draw.WhiteSignal))), 1f / 3, 1f / 6, 0.5f, .. batch.Axes.AsSpan(3 * voxel, 3), 1];
            draw[Draw.Excess] = MathF.Max(draw[Draw.Excess], TissuePriors.LeastExcess);
            for (int row = 0; row < Draw.Width; row++)
            {
                state[row * keys.Length + thread] = draw[row];
            }

            for (int move = 0; move < SweepStep.Count; move++)
            {
                state[(GpuChains.Steps + move) * keys.Length + thread] = move < SweepStep.Plain ? SweepStep.FirstStep : SweepStep.FirstSharedStep;
            }
        }

        return state;
    }

    private static float[] Transposed(float[] samples, int voxels) =>
        [.. Enumerable.Range(0, samples.Length).Select(n => samples[n % voxels * (samples.Length / voxels) + n / voxels])];

    private static float[] SchemeRows(ChainScheme scheme) => [.. scheme.Gradients.Chunk(3).SelectMany((gradient, sample) =>
        gradient.Append(scheme.LevelB[Array.FindIndex(scheme.LevelEnds, end => sample < end)]))];
}
