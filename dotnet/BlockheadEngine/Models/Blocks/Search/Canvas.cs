using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// The data and the current model's image of them, in units of sigma. Moves are priced by squared error against
/// Rician targets, which bounds the change in -2 log L from above. In tissue, targets and image are held less
/// their shell means: that is the free background, projected out.
/// </summary>
internal sealed class Canvas
{
    private readonly AlignedLanes observed, targets, shellMeans;
    private readonly Lanes[] signalFloors, gains;
    private readonly double[] losses, deviances;
    private readonly double constantDeviance;
    private Painting painting;

    public Canvas(FitProblem problem, Bricks bricks, bool inTissue)
    {
        (Bricks, Scheme, Sigma, InTissue) = (bricks, new(problem.Gradients), problem.Sigma, inTissue);
        observed = bricks.Pack(problem.Observed, Scheme.Volumes, 1 / Sigma);
        targets = new(observed.Length);
        painting = new(new(observed.Length), new Lanes[bricks.Count]);
        shellMeans = new(bricks.Count * Shells);
        signalFloors = new Lanes[shellMeans.Length];
        gains = [.. Enumerable.Repeat(Lanes.One, bricks.Count)];
        (losses, deviances) = (new double[bricks.Count], new double[bricks.Count]);
        Gain = new(bricks.OriginRas, Vec3.Zero);
        SampleCount = problem.Observed.Values.LongLength;
        constantDeviance = 2 * SampleCount * Math.Log(Sigma) - 2 * Enumerable.Range(0, bricks.Count).Sum(Survey);
    }

    public Bricks Bricks { get; }

    public Scheme Scheme { get; }

    public double Sigma { get; }

    public bool InTissue { get; }

    public long SampleCount { get; }

    public Gain Gain { get; private set; }

    public double OverhangSteepness { get; set; } = Overhang.UsualSteepness;

    /// <summary>Whether blocks are drawn with exact overlap.</summary>
    public bool Exact { get; private set; }

    public long BackgroundParameters => InTissue ? (long)Bricks.Region.Count * Shells + Gain.ParameterCount : 0;

    /// <summary>-2 log L as of each brick's last <see cref="Refresh"/>.</summary>
    public double Deviance => constantDeviance + deviances.Sum();

    private int Shells => Scheme.Shells.Length;

    public ReadOnlySpan<Lanes> Targets(int brick) => targets.Row(brick, Scheme.Count);

    public ReadOnlySpan<Lanes> Sum(int brick) => painting.Sum.Row(brick, Scheme.Count);

    public Lanes Fill(int brick) => painting.Fill[brick];

    public double Loss(int brick) => losses[brick];

    /// <summary>The mean target of a shell.</summary>
    public Lanes ShellMean(int brick, int shell) => shellMeans[brick * Shells + shell];

    public Lanes GainAt(int brick) => gains[brick];

    /// <summary>What turns Σ overlap·signal into the prediction. In tissue, blocks that overfill a voxel share it.</summary>
    public Lanes Weight(int brick, Lanes fill) => InTissue ? gains[brick] / Max(fill, 1) : Lanes.One;

    public Solid SolidOf(Block block) => Solid.Of(block, Bricks, Exact);

    public BlockSignal NewSignal() => new(Scheme, Sigma, InTissue);

    public RegionValues ShellMeans() => Bricks.Unpack(shellMeans, [.. Enumerable.Range(0, Shells)], Sigma);

    public double LossOf(int brick, ReadOnlySpan<Lanes> sum, Lanes fill)
    {
        ReadOnlySpan<Lanes> target = Targets(brick);
        Lanes weight = -Weight(brick, fill), loss = Lanes.Zero;
        for (int j = 0; j < target.Length; j++)
        {
            Lanes residual = MulAdd(weight, sum[j], target[j]);
            loss = MulAdd(residual, residual, loss);
        }

        return Wide.Sum(loss);
    }

    /// <summary>Replaces a brick's image. Returns the squared size of the change in the prediction.</summary>
    public double Replace(int brick, ReadOnlySpan<Lanes> sum, Lanes fill)
    {
        Span<Lanes> old = painting.Sum.Row(brick, Scheme.Count);
        Lanes oldWeight = Weight(brick, Fill(brick)), weight = Weight(brick, fill), stir = Lanes.Zero;
        for (int j = 0; j < old.Length; j++)
        {
            Lanes change = weight * sum[j] - oldWeight * old[j];
            stir = MulAdd(change, change, stir);
            old[j] = sum[j];
        }

        painting.Fill[brick] = fill;
        losses[brick] = LossOf(brick, sum, fill);
        return Wide.Sum(stir);
    }

    /// <summary>Draws the blocks afresh. Every brick then needs a <see cref="Refresh"/>.</summary>
    public void Repaint(IEnumerable<Block> blocks, bool exact, ParallelOptions parallel)
    {
        Exact = exact;
        painting = Painting.Of(blocks.Select(SolidOf), Bricks, Scheme.Count, NewSignal, parallel);
    }

    /// <summary>Every brick then needs a <see cref="Refresh"/>.</summary>
    public void SetGain(Gain gain)
    {
        Gain = gain;
        for (int brick = 0; brick < gains.Length; brick++)
        {
            gains[brick] = gain.At(Bricks, brick);
        }
    }

    /// <summary>One step of EM: new targets from the current prediction, and the background that fits them.</summary>
    public void Refresh(int brick)
    {
        ReadOnlySpan<Lanes> y = observed.Row(brick, Scheme.Count), sum = Sum(brick);
        Span<Lanes> target = targets.Row(brick, Scheme.Count);
        Lanes weight = Weight(brick, Fill(brick)), deviance = Lanes.Zero;
        for (int shell = 0; shell < Shells; shell++)
        {
            (int start, int end) = Scheme.Shells[shell];
            Lanes level = InTissue ? ShellMean(brick, shell) : Lanes.Zero;
            for (int j = start; j < end; j++)
            {
                target[j] = RicianWide.Target(y[j], MulAdd(weight, sum[j], level), out Lanes loss);
                deviance += loss;
            }

            // The Rician loss is flat at ν = 0, so EM alone would never notice signal that no block covers yet.
            Lanes missing = InTissue ? Lanes.Zero : Max(signalFloors[brick * Shells + shell] - Sqrt(MeanSquare(sum[start..end])), 0);
            for (int j = start; j < end && AnyPositive(missing); j++)
            {
                target[j] = RicianWide.Target(y[j], sum[j] + missing);
            }

            Lanes mean = shellMeans[brick * Shells + shell] = Scheme.Mean(target, shell);
            for (int j = start; j < end && InTissue; j++)
            {
                target[j] -= mean;
            }
        }

        deviances[brick] = Wide.Sum(deviance);
        losses[brick] = LossOf(brick, sum, Fill(brick));
    }

    /// <summary>Estimates each shell's signal. Returns Σ ln y.</summary>
    private double Survey(int brick)
    {
        ReadOnlySpan<Lanes> y = observed.Row(brick, Scheme.Count);
        Lanes logs = Lanes.Zero;
        for (int shell = 0; shell < Shells; shell++)
        {
            (int start, int end) = Scheme.Shells[shell];
            signalFloors[brick * Shells + shell] = RicianWide.ClearSignal(y[start..end], out Lanes signal);
            shellMeans[brick * Shells + shell] = Max(signal, Min(Scheme.Mean(y, shell), Of(0.3f)));
        }

        foreach (Lanes sample in y)
        {
            logs += IfGreater(sample, Lanes.Zero, Log(sample), Lanes.Zero);
        }

        return Wide.Sum(logs);
    }
}
