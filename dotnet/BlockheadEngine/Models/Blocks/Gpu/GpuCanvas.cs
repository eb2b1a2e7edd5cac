using System.Runtime.InteropServices;
using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;
using Blockhead.Models.Blocks.Search;
using ILGPU;
using ILGPU.Runtime;

namespace Blockhead.Models.Blocks;

/// <summary>A canvas whose samples, targets and image stay on a GPU. The host keeps a few sums for each voxel, as of its last refresh.</summary>
internal sealed class GpuCanvas : Canvas, IDisposable
{
    private readonly Gpu gpu;
    private readonly List<MemoryBuffer> buffers = [];
    private readonly Resident resident;
    private readonly Launcher launcher;
    private readonly AlignedLanes inspections;

    public GpuCanvas(FitProblem problem, Bricks bricks, bool inTissue, Gpu gpu)
        : base(problem, bricks, inTissue)
    {
        this.gpu = gpu;
        resident = new()
        {
            Positions = Upload<float>(MemoryMarshal.Cast<WideVec3, float>(bricks.Positions)),
            Observed = UploadRows(Observed.Span),
            Targets = Zeros(Observed.Length),
            Image = Zeros(Observed.Length + bricks.Count),
            ShellMeans = UploadRows(Means.Span),
            SignalFloors = UploadRows(SignalFloors),
            Gains = UploadRows(Gains),
            Gradients = Upload<FlatGradient>([.. Scheme.Directions.Zip(Scheme.B, (direction, b) => new FlatGradient(Float3.Of(direction), b))]),
            Jitter = Upload<float>(Scheme.Jitter),
            ShellStarts = Upload<int>([.. Scheme.Shells.Select(shell => shell.Start), Scheme.Count]),
            Terms = Upload<Term>(TermSet.AllTerms),
            Volumes = Scheme.Count,
            Shells = Shells,
            FirstWeighted = Scheme.FirstWeighted,
            InTissue = inTissue ? 1 : 0,
        };
        inspections = new(bricks.Count * InspectionRows);
        launcher = new(gpu, resident);
        Batcher = new(new(Scheme), launcher.Run);
    }

    public Batcher Batcher { get; }

    public IReadOnlyDictionary<Delegate, long> Launches => launcher.Launches;

    private int InspectionRows => InspectionRow.MeanSums + Shells;

    /// <summary>The <see cref="InspectionRow"/>s of a refreshed brick.</summary>
    public ReadOnlySpan<Lanes> Inspection(int brick) => inspections.Row(brick, InspectionRows);

    public override Lanes MeanSum(int brick, int shell) => Inspection(brick)[InspectionRow.MeanSums + shell];

    public override (Lanes Power, Lanes Agreement) Correlate(int brick) => (Inspection(brick)[InspectionRow.Power], Inspection(brick)[InspectionRow.Agreement]);

    public override Sketch NewSketch() => new GpuSketch(this);

    public override void RunWorkers(int most, FitControl control, Action worker) => Batcher.RunWorkers(most, control.Threads, worker);

    public override void SetGain(Gain gain)
    {
        base.SetGain(gain);
        resident.Gains.Send(MemoryMarshal.Cast<Lanes, float>(Gains));
    }

    public override void Refresh(int[] bricks, int steps, ParallelOptions parallel)
    {
        ReadOnlySpan<Lanes> rows = Batcher.Submit(batch => Array.ForEach(bricks, brick =>
        {
            batch.Refresh(brick, steps);
            batch.Inspect(brick);
        }));
        foreach (int brick in bricks)
        {
            Deviances[brick] = Wide.Sum(rows[0]);
            rows.Slice(1, Shells).CopyTo(Means.Row(brick, Shells));
            rows.Slice(1 + Shells, InspectionRows).CopyTo(inspections.Row(brick, InspectionRows));
            Losses[brick] = Wide.Sum(Inspection(brick)[InspectionRow.Loss]);
            rows = rows[(1 + Shells + InspectionRows)..];
        }
    }

    /// <summary>Replaces the bricks' images. Returns the squared size of the change in each one's prediction.</summary>
    /// <param name="lay">Lays down what is to be added to a brick.</param>
    public double[] Replace(IReadOnlyList<int> bricks, Action<Batch, int> lay)
    {
        ReadOnlySpan<Lanes> rows = Batcher.Submit(batch =>
        {
            foreach (int brick in bricks)
            {
                lay(batch, brick);
                batch.Commit(brick);
            }
        });
        var disturbances = new double[bricks.Count];
        for (int index = 0; index < disturbances.Length; index++, rows = rows[(InspectionRow.ScoreCount + 1)..])
        {
            (Losses[bricks[index]], disturbances[index]) = (Wide.Sum(rows[InspectionRow.Loss]), Wide.Sum(rows[InspectionRow.ScoreCount]));
        }

        return disturbances;
    }

    public void Dispose()
    {
        Batcher.Dispose();
        launcher.Dispose();
        buffers.ForEach(buffer => buffer.Dispose());
    }

    protected override void Paint(IEnumerable<Block> blocks, ParallelOptions parallel)
    {
        Clear(resident.Image);
        Sketch sketch = NewSketch();
        foreach (Block block in blocks)
        {
            sketch.Draw(block);
        }

        sketch.Commit();
    }

    private void Clear(ArrayView<float> view)
    {
        view.MemSetToZero();
        gpu.Accelerator.Synchronize();
    }

    private ArrayView<float> Zeros(int rows)
    {
        ArrayView<float> view = Allocate<float>(checked(rows * Wide.Count));
        Clear(view);
        return view;
    }

    private ArrayView<float> UploadRows(ReadOnlySpan<Lanes> rows) => Upload(MemoryMarshal.Cast<Lanes, float>(rows));

    private ArrayView<T> Upload<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        ArrayView<T> view = Allocate<T>(values.Length);
        view.Send(values);
        return view;
    }

    private ArrayView<T> Allocate<T>(int length)
        where T : unmanaged
    {
        MemoryBuffer1D<T, Stride1D.Dense> buffer = gpu.Allocate<T>(length);
        buffers.Add(buffer);
        return buffer.View;
    }
}
