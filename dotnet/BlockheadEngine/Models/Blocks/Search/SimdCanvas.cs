using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Search;

/// <summary>A canvas in the processor's memory, worked on a brick at a time.</summary>
internal sealed class SimdCanvas : Canvas
{
    private readonly AlignedLanes targets;
    private Painting painting;

    public SimdCanvas(FitProblem problem, Bricks bricks, bool inTissue)
        : base(problem, bricks, inTissue) => (targets, painting) = (new(Observed.Length), new(new(Observed.Length), new Lanes[bricks.Count]));

    public ReadOnlySpan<Lanes> Targets(int brick) => targets.Row(brick, Scheme.Count);

    public ReadOnlySpan<Lanes> Sum(int brick) => painting.Sum.Row(brick, Scheme.Count);

    public Lanes Fill(int brick) => painting.Fill[brick];

    public override Lanes MeanSum(int brick, int shell) => Scheme.Mean(Sum(brick), shell);

    public override Sketch NewSketch() => new SimdSketch(this);

    public override void RunWorkers(int most, FitControl control, Action worker) => Parallel.For(0, Math.Min(most, control.Threads), control.Parallel, _ => worker());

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
        Lanes oldWeight = Weight(brick, Fill(brick)), weight = Weight(brick, fill), disturbance = Lanes.Zero;
        for (int j = 0; j < old.Length; j++)
        {
            Lanes change = weight * sum[j] - oldWeight * old[j];
            disturbance = MulAdd(change, change, disturbance);
            old[j] = sum[j];
        }

        painting.Fill[brick] = fill;
        Losses[brick] = LossOf(brick, sum, fill);
        return Wide.Sum(disturbance);
    }

    public override (Lanes Power, Lanes Agreement) Correlate(int brick)
    {
        ReadOnlySpan<Lanes> target = Targets(brick), sum = Sum(brick);
        Lanes weight = Weight(brick, Fill(brick)), power = Lanes.Zero, agreement = Lanes.Zero;
        for (int j = 0; j < sum.Length; j++)
        {
            Lanes predicted = weight * sum[j];
            power += predicted * predicted;
            agreement += predicted * (target[j] - predicted);
        }

        return (power, agreement);
    }

    public override void Refresh(int[] bricks, int steps, ParallelOptions parallel) => Parallel.For(0, bricks.Length, parallel, index =>
    {
        for (int step = 0; step < steps; step++)
        {
            Refresh(bricks[index]);
        }
    });

    /// <summary>One step of EM.</summary>
    public void Refresh(int brick)
    {
        ReadOnlySpan<Lanes> y = Observed.Row(brick, Scheme.Count), sum = Sum(brick);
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
            Lanes missing = InTissue ? Lanes.Zero : Max(SignalFloors[brick * Shells + shell] - Sqrt(MeanSquare(sum[start..end])), 0);
            for (int j = start; j < end && AnyPositive(missing); j++)
            {
                target[j] = RicianWide.Target(y[j], sum[j] + missing);
            }

            Lanes mean = Means[brick * Shells + shell] = Scheme.Mean(target, shell);
            for (int j = start; j < end && InTissue; j++)
            {
                target[j] -= mean;
            }

            if (InTissue && Scheme.IsJittered[shell])
            {
                Lanes slope = Scheme.RemoveSlope(target, shell);
                deviance -= slope * slope;
            }
        }

        Deviances[brick] = Wide.Sum(deviance);
        Losses[brick] = LossOf(brick, sum, Fill(brick));
    }

    protected override void Paint(IEnumerable<Block> blocks, ParallelOptions parallel) => painting = Painting.Of(blocks.Select(SolidOf), Bricks, Scheme.Count, NewSignal, parallel);
}
