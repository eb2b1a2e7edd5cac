using Blockhead.Compute;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Thesis;

/// <summary>
/// The thesis's AIC (Eq. 2.6), over the region and every other voxel that a block overlaps (§1.7.2).
/// It is kept brick by brick, so a change costs only the bricks that it alters.
/// </summary>
internal sealed class Objective
{
    private readonly Arena arena;
    private readonly int volumes;
    private readonly AlignedLanes sums, residuals;
    private readonly Lanes[] fills, fixedDeviances, emptyDeviances, signalFloors, projections;
    private readonly float[] shift;

    // The signal of each brick's projection; null where its residuals are out of date.
    private readonly float[]?[] projectedOn;
    private readonly Tally[] tallies;
    private readonly HashSet<int> stale;
    private Tally total;
    private int blocks;

    public Objective(Arena arena)
    {
        (this.arena, volumes) = (arena, arena.Scheme.Count);
        int bricks = arena.Bricks.Count;
        (sums, residuals, fills, tallies) = (new(bricks * volumes), new(bricks * volumes), new Lanes[bricks], new Tally[bricks]);
        (projections, projectedOn, shift) = (new Lanes[bricks], new float[bricks][], new float[volumes]);
        fixedDeviances = [.. Enumerable.Range(0, bricks).Select(arena.FixedDeviance)];
        emptyDeviances = [.. Enumerable.Range(0, bricks).Select(Deviance)];
        signalFloors = [.. Enumerable.Range(0, bricks).Select(brick => RicianWide.ClearSignal(arena.Observed(brick), out _))];
        stale = [.. Enumerable.Range(0, bricks).Where(brick => AnyPositive(arena.InRegion[brick]))];
    }

    public double Aicc => AiccOf(Total());

    /// <summary>What to add to the AIC to compare it with one in the scan's own intensities.</summary>
    public double ToScanIntensities => 2.0 * Total().Voxels * volumes * Math.Log(arena.IntensityUnit);

    public void Draw(Stamp stamp) => Paint(stamp, 1);

    public void Erase(Stamp stamp) => Paint(stamp, -1);

    /// <summary>
    /// How the AIC would change with one stamp in place of another that is drawn, by the squared error against Rician targets.
    /// That has the loss's slope and, as a block's image is overlap times signal, costs one product a sample or none.
    /// </summary>
    public double EstimateChange(Stamp stamp, Stamp insteadOf)
    {
        float[] signal = insteadOf.Signal;
        float signalSquared = 0, alongSignal = 0, shiftSquared = 0;
        for (int j = 0; j < shift.Length; j++)
        {
            shift[j] = stamp.Signal[j] - signal[j];
            (signalSquared, alongSignal, shiftSquared) = (signalSquared + signal[j] * signal[j], alongSignal + signal[j] * shift[j], shiftSquared + shift[j] * shift[j]);
        }

        Lanes change = Lanes.Zero;
        for (int next = 0, nextOld = 0; next < stamp.Bricks.Length || nextOld < insteadOf.Bricks.Length;)
        {
            int ahead = next < stamp.Bricks.Length ? stamp.Bricks[next] : int.MaxValue, aheadOld = nextOld < insteadOf.Bricks.Length ? insteadOf.Bricks[nextOld] : int.MaxValue;
            int brick = Math.Min(ahead, aheadOld);
            Lanes overlap = brick == ahead ? stamp.Overlaps[next++] : Lanes.Zero, growth = brick == aheadOld ? overlap - insteadOf.Overlaps[nextOld++] : overlap;
            if (projectedOn[brick] != signal)
            {
                (projections[brick], projectedOn[brick]) = (Project(brick, signal), signal);
            }

            // The image changes by growth·signal + overlap·shift.
            change += growth * (growth * signalSquared + overlap * (2 * alongSignal) - projections[brick] * 2f);
            change += shiftSquared > 0 ? overlap * (overlap * shiftSquared - Project(brick, shift) * 2f) : Lanes.Zero;
            change += (Counted(brick, fills[brick] + growth) - Counted(brick, fills[brick])) * emptyDeviances[brick];
        }

        return Sum(change);
    }

    /// <summary>Past the point where the correction has no value, a model is charged as at that point, so that deleting still pays.</summary>
    private double AiccOf(Tally tally)
    {
        long k = (long)Block.CuboidParameters * blocks;
        return Scoring.Aicc.Of(k, Math.Max((long)tally.Voxels * volumes, k + 2), tally.Deviance / 2) + Scoring.Aicc.Surcharge(k, arena.Redundancy);
    }

    private Tally Total()
    {
        foreach (int brick in stale)
        {
            Lanes counted = Counted(brick, fills[brick]);
            var fresh = new Tally(Sum(counted * Deviance(brick)), (int)Sum(counted));
            (total, tallies[brick]) = (total + fresh - tallies[brick], fresh);
        }

        stale.Clear();
        return total;
    }

    private Lanes Counted(int brick, Lanes fill) => IfGreater(fill, Lanes.Zero, Lanes.One, arena.InRegion[brick]);

    private Lanes Deviance(int brick) => RicianWide.Loss(arena.Observed(brick), sums.Row(brick, volumes)) + fixedDeviances[brick];

    /// <summary>Each voxel's residual, against its Rician targets, times a signal.</summary>
    private Lanes Project(int brick, float[] signal)
    {
        Span<Lanes> residual = residuals.Row(brick, volumes);
        if (projectedOn[brick] is null)
        {
            // The loss is flat at ν = 0, so a voxel with no block is judged at the signal that it clearly has.
            ReadOnlySpan<Lanes> y = arena.Observed(brick), sum = sums.Row(brick, volumes);
            Lanes assumed = IfGreater(fills[brick], Lanes.Zero, Lanes.Zero, signalFloors[brick]);
            for (int j = 0; j < residual.Length; j++)
            {
                residual[j] = RicianWide.Target(y[j], sum[j] + assumed) - sum[j];
            }
        }

        // Two sums, so that neither waits for the other.
        (Lanes even, Lanes odd) = (residual.Length % 2 == 0 ? Lanes.Zero : residual[^1] * signal[^1], Lanes.Zero);
        for (int j = 1; j < residual.Length; j += 2)
        {
            even = MulAdd(residual[j - 1], Of(signal[j - 1]), even);
            odd = MulAdd(residual[j], Of(signal[j]), odd);
        }

        return even + odd;
    }

    private void Paint(Stamp stamp, int sign)
    {
        blocks += sign;
        foreach ((int index, int brick) in stamp.Bricks.Index())
        {
            // Overlaps are whole 64ths, so the fill is exact, and clears the rounding from a voxel that is empty again.
            Lanes overlap = stamp.Overlaps[index] * sign, fill = fills[brick] += overlap;
            Span<Lanes> sum = sums.Row(brick, volumes);
            for (int j = 0; j < sum.Length; j++)
            {
                sum[j] = IfGreater(fill, Lanes.Zero, MulAdd(overlap, Of(stamp.Signal[j]), sum[j]), Lanes.Zero);
            }

            stale.Add(brick);
            projectedOn[brick] = null;
        }
    }

    private readonly record struct Tally(double Deviance, int Voxels)
    {
        public static Tally operator +(Tally a, Tally b) => new(a.Deviance + b.Deviance, a.Voxels + b.Voxels);

        public static Tally operator -(Tally a, Tally b) => new(a.Deviance - b.Deviance, a.Voxels - b.Voxels);
    }
}
