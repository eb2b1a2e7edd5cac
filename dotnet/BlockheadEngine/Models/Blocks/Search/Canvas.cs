using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// The data and the current model's image of them, in units of sigma. Moves are priced by squared error against
/// Rician targets, which bounds the change in -2 log L from above. In tissue, targets and image are held less
/// their shell means, and their slope where b varies within a shell: that is the free background, projected out.
/// </summary>
/// <remarks>A canvas, its sketches and their linearizers hold all the search's work on samples, for the processor or for a GPU.</remarks>
internal abstract class Canvas
{
    private readonly double constantDeviance;

    protected Canvas(FitProblem problem, Bricks bricks, bool inTissue)
    {
        (Bricks, Scheme, Sigma, InTissue) = (bricks, new(problem.Gradients), problem.Sigma, inTissue);
        Observed = bricks.Pack(problem.Observed, Scheme.Volumes, 1 / Sigma);
        Means = new(bricks.Count * Shells);
        SignalFloors = new Lanes[Means.Length];
        Gains = [.. Enumerable.Repeat(Lanes.One, bricks.Count)];
        (Losses, Deviances) = (new double[bricks.Count], new double[bricks.Count]);
        Gain = new(bricks.OriginRas, Vec3.Zero);
        (SampleCount, Redundancy) = (problem.Observed.Values.LongLength, problem.Redundancy);
        constantDeviance = 2 * SampleCount * Math.Log(Sigma) - 2 * Enumerable.Range(0, bricks.Count).Sum(Survey);
    }

    public Bricks Bricks { get; }

    public Scheme Scheme { get; }

    public double Sigma { get; }

    public bool InTissue { get; }

    public long SampleCount { get; }

    /// <summary>See <see cref="FitProblem.Redundancy"/>.</summary>
    public double Redundancy { get; }

    public Gain Gain { get; private set; }

    public double OverhangSteepness { get; set; } = Overhang.UsualSteepness;

    /// <summary>Whether blocks are drawn with exact overlap.</summary>
    public bool Exact { get; private set; }

    public long BackgroundParameters => InTissue ? (long)Bricks.Region.Count * (Shells + Scheme.IsJittered.Count(true)) + Gain.ParameterCount : 0;

    /// <summary>-2 log L as of each brick's last <see cref="Refresh"/>.</summary>
    public double Deviance => constantDeviance + Deviances.Sum();

    protected int Shells => Scheme.Shells.Length;

    /// <summary>As [brick][column].</summary>
    protected AlignedLanes Observed { get; }

    /// <summary>Of the targets, as [brick][shell].</summary>
    protected AlignedLanes Means { get; }

    /// <summary>The signal that each shell shows beyond doubt, as [brick][shell].</summary>
    protected Lanes[] SignalFloors { get; }

    protected Lanes[] Gains { get; }

    protected double[] Losses { get; }

    protected double[] Deviances { get; }

    public double Loss(int brick) => Losses[brick];

    /// <summary>The mean target of a shell.</summary>
    public Lanes ShellMean(int brick, int shell) => Means[brick * Shells + shell];

    public Lanes GainAt(int brick) => Gains[brick];

    /// <summary>What turns Σ overlap·signal into the prediction. In tissue, blocks that overfill a voxel share it.</summary>
    public Lanes Weight(int brick, Lanes fill) => InTissue ? Gains[brick] / Max(fill, 1) : Lanes.One;

    public Solid SolidOf(Block block) => Solid.Of(block, Bricks, Exact);

    /// <param name="covered">How many voxels' worth of the block lie in the region.</param>
    public Overhang OverhangOf(Block block, double covered) => new(block.Volume / Bricks.Region.Grid.VoxelVolume, covered, OverhangSteepness);

    public BlockSignal NewSignal() => new(Scheme, Sigma, InTissue);

    public RegionValues ShellMeans() => Bricks.Unpack(Means, [.. Enumerable.Range(0, Shells)], Sigma);

    /// <summary>Draws the blocks afresh. Every brick then needs a <see cref="Refresh"/>.</summary>
    public void Repaint(IEnumerable<Block> blocks, bool exact, ParallelOptions parallel)
    {
        Exact = exact;
        Paint(blocks, parallel);
    }

    /// <summary>Every brick then needs a <see cref="Refresh"/>.</summary>
    public virtual void SetGain(Gain gain)
    {
        Gain = gain;
        for (int brick = 0; brick < Gains.Length; brick++)
        {
            Gains[brick] = gain.At(Bricks, brick);
        }
    }

    /// <summary>Steps of EM: new targets from the current prediction, and the background that fits them.</summary>
    public abstract void Refresh(int[] bricks, int steps, ParallelOptions parallel);

    /// <summary>The mean over a shell of Σ overlap·signal, on a refreshed brick.</summary>
    public abstract Lanes MeanSum(int brick, int shell);

    /// <summary>Σ prediction² and Σ prediction·residual over the volumes of a refreshed brick.</summary>
    public abstract (Lanes Power, Lanes Agreement) Correlate(int brick);

    public abstract Sketch NewSketch();

    /// <summary>Runs <paramref name="worker"/> on as many threads as suit this canvas, up to <paramref name="most"/>. Each may use one sketch.</summary>
    public abstract void RunWorkers(int most, FitControl control, Action worker);

    protected abstract void Paint(IEnumerable<Block> blocks, ParallelOptions parallel);

    /// <summary>Estimates each shell's signal. Returns Σ ln y.</summary>
    private double Survey(int brick)
    {
        ReadOnlySpan<Lanes> y = Observed.Row(brick, Scheme.Count);
        Lanes logs = Lanes.Zero;
        for (int shell = 0; shell < Shells; shell++)
        {
            (int start, int end) = Scheme.Shells[shell];
            SignalFloors[brick * Shells + shell] = RicianWide.ClearSignal(y[start..end], out Lanes signal);
            Means[brick * Shells + shell] = Max(signal, Min(Scheme.Mean(y, shell), Of(0.3f)));
        }

        foreach (Lanes sample in y)
        {
            logs += IfGreater(sample, Lanes.Zero, Log(sample), Lanes.Zero);
        }

        return Wide.Sum(logs);
    }
}
