using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Screening;

/// <summary>A slice of one volume that the other volumes contradict.</summary>
/// <param name="Size">The log of its brightness against their prediction.</param>
internal sealed record BadSlice(int Volume, Slab Slab, double Size);

/// <summary>Finds slices that are much darker or brighter in one volume than the others predict, and tells them from volumes that are so as a whole.</summary>
internal sealed class LostSlices
{
    /// <summary>In log units.</summary>
    private const double LeastSize = 0.26;

    /// <summary>Less beside a lost slice, since resampling spreads it.</summary>
    private const double LeastFringe = 0.05;

    /// <summary>More in a lone baseline, where fluid makes the slices differ.</summary>
    private const double LeastInBaseline = 0.4;

    /// <summary>The most slices in a row that a lone baseline can be seen to have lost.</summary>
    private const int WidestGap = 3;

    /// <summary>A slice's mean scatters no more than this in a head.</summary>
    private const double HeadSpread = 0.05;

    /// <summary>The shell's mean, from which the leeway comes, has softer edges than one volume.</summary>
    private const double LeewayMargin = 1.5;

    /// <summary>A blank slice is given this share of its volume's level, to have a log.</summary>
    private const double Darkest = 0.01;

    /// <summary>Of a volume's tissue. With more lost, it is better left out.</summary>
    private const double MostLost = 0.4;

    private readonly TissueMask mask;
    private readonly SliceSums[] sums;
    private readonly VolumeLevels levels;
    private readonly HeadMotion? motion;
    private readonly AngularModel[] shells;
    private readonly double[] means;
    private readonly List<BadSlice> bad = [], sound = [];
    private readonly Dictionary<Slab, SliceFit> fits = [];

    /// <param name="means">Of each volume, over the tissue.</param>
    public LostSlices(GradientTable table, TissueMask mask, SliceSums[] sums, double[] means, VolumeLevels levels, HeadMotion? motion)
    {
        (this.mask, this.sums, this.means, this.levels, this.motion) = (mask, sums, means, levels, motion);
        shells = AngularModel.OfShells(table, volume => means[volume] > 0, AngularModel.ForLevels, mayBeFlat: motion is not null);
        List<Fault> lone = [.. Enumerable.Range(0, table.Count).Where(volume => levels.Lone[volume] != 0).Select(volume => Fault.Lone(volume, table.Count, LeastSize))];
        Array.ForEach(mask.Slabs, slabs => slabs.ForEach(slab => Judge(slab, lone)));
        if (shells is [{ IsBaseline: true, Volumes: [int baseline] }, { } next, ..] && levels.Lone[baseline] == 0)
        {
            bad.AddRange(mask.Slabs.SelectMany(slabs => InOnlyBaseline(baseline, next.Volumes, slabs)));
        }

        Volumes = new double[table.Count];
        for (int volume = 0; volume < table.Count; volume++)
        {
            Volumes[volume] = means[volume] > 0 ? Settle(volume) : double.NegativeInfinity;
        }
    }

    /// <summary>Those to replace.</summary>
    public List<BadSlice> Slices { get; } = [];

    /// <summary>The log of the brightness of each volume that is wrong as a whole, and zero for the others.</summary>
    public double[] Volumes { get; }

    /// <summary>Those along the axis that has the most evidence.</summary>
    public static List<BadSlice> OnOneAxis(List<BadSlice> slices, Func<BadSlice, double> evidence) =>
        slices.Count == 0 ? [] : Enumerable.Range(0, 3).Select(axis => slices.FindAll(slice => slice.Slab.Axis == axis)).MaxBy(some => some.Sum(evidence))!;

    /// <param name="lone">The volumes whose own mean is off, which must predict nothing.</param>
    private void Judge(Slab slab, List<Fault> lone)
    {
        var logs = new double[means.Length];
        for (int volume = 0; volume < logs.Length; volume++)
        {
            logs[volume] = Math.Log(Math.Max(sums[volume][slab] / mask.Counts[slab], Darkest * means[volume]) / levels.Gains[volume]) - levels.Offsets[volume];
        }

        // Of two baselines that disagree, the darker is lost.
        var fit = new LevelFit(logs, shells, mask.Counts[slab], motion is null ? null : HeadSpread);
        Fault? Propose(List<Fault> others) => fit.LoneFaults(fit.SpaceOf(others), LeastSize).MaxBy(option => option.Gain * (option.Size < 0 ? 1 + Subspace.Negligible : 1))?.Fault;
        List<Fault> faults = [.. lone, .. fit.Search(lone, Propose)];
        fits[slab] = new(fit, faults);
        if (faults.Count > 0)
        {
            fit.Reweigh(faults);
        }

        foreach (Fault fault in faults)
        {
            var slice = new BadSlice(fault.First, slab, fit.Measure(fault, faults).Size);
            (fit.Merit(fault, faults) >= 1 && IsBeyondMotion(slice, logs) ? bad : sound).Add(slice);
        }
    }

    /// <summary>Against the shell's median, since other volumes that moved can bend the smooth function far.</summary>
    private bool IsBeyondMotion(BadSlice slice, double[] logs)
    {
        (int volume, int sign) = (slice.Volume, Math.Sign(slice.Size));
        int[] others = Array.FindAll(Array.Find(shells, shell => shell.Volumes.Contains(volume))!.Volumes, other => other != volume);
        double excess = sign * (logs[volume] - Quantile.Of(Array.ConvertAll(others, other => (float)logs[other]), 0.5)) - LeastSize;
        return motion is null || (excess >= 0 && excess >= LeewayMargin * motion.Leeway(volume, mask.VoxelsIn(slice.Slab), sign));
    }

    /// <summary>Adds a volume's bad slices to those to replace, or else returns the log of its brightness.</summary>
    private double Settle(int volume)
    {
        double Voxels(List<BadSlice> some) => some.Sum(slice => mask.Counts[slice.Slab]);
        double Loss(List<BadSlice> some) => some.Sum(slice => mask.Counts[slice.Slab] * slice.Size);

        // Lost slices also dim each slice that crosses them, but less.
        List<BadSlice> own = OnOneAxis(bad.FindAll(slice => slice.Volume == volume), slice => mask.Counts[slice.Slab] * Math.Pow(Math.Exp(slice.Size) - 1, 2));
        List<BadSlice> rest = sound.FindAll(slice => slice.Volume == volume && own is [var first, ..] && slice.Slab.Axis == first.Slab.Axis);
        double whole = levels.Lone[volume];
        bool restIsSound = whole == 0 || Math.Abs(Loss(rest)) < VolumeLevels.LeastLone * Voxels(rest) || HasOnlyMoved(volume, whole);
        if (!restIsSound || (own.Count > 0 && Voxels(own) > MostLost * mask.Counts.Total))
        {
            return whole != 0 ? whole : Loss(own) / mask.Counts.Total;
        }

        IEnumerable<Slab> beside = own.SelectMany(slice => (Slab[])[slice.Slab with { Index = slice.Slab.Index - 1 }, slice.Slab with { Index = slice.Slab.Index + 1 }]);
        Slices.AddRange([.. own, .. beside.Except(own.Select(slice => slice.Slab)).Where(fits.ContainsKey).Select(slab => Fringe(volume, slab)).OfType<BadSlice>()]);
        return 0;
    }

    /// <summary>A head that has moved far has left some of the mask.</summary>
    private bool HasOnlyMoved(int volume, double size) => motion is not null
        && Math.Abs(size) < VolumeLevels.LeastLone + motion.Leeway(volume, Region.Where(mask.Grid, voxel => mask.Weights[voxel] > 0).Voxels, Math.Sign(size));

    private BadSlice? Fringe(int volume, Slab slab)
    {
        (LevelFit fit, Fault fringe) = (fits[slab].Fit, Fault.Lone(volume, means.Length, LeastFringe));
        List<Fault> all = [.. fits[slab].Faults.Where(fault => fault.First != volume), fringe];
        fit.Reweigh(all);
        return fit.Merit(fringe, all) >= 1 ? new(volume, slab, fit.Measure(fringe, all).Size) : null;
    }

    /// <summary>With no other baseline to go by, a lost slice is one that is darker than slices on both sides of it, where the weighted volumes are not.</summary>
    private IEnumerable<BadSlice> InOnlyBaseline(int baseline, int[] weighted, List<Slab> slabs)
    {
        double[] own = Array.ConvertAll([.. slabs], slab => sums[baseline][slab] / mask.Counts[slab]);
        double[] others = Array.ConvertAll([.. slabs], slab => weighted.Sum(volume => sums[volume][slab]) / mask.Counts[slab]);
        for (int at = 0; at < own.Length; at++)
        {
            // Against the slice on this side beside which it looks darkest.
            double Share(int side)
            {
                double least = 1;
                for (int near = at + side; near >= 0 && near < own.Length && Math.Abs(near - at) <= WidestGap; near += side)
                {
                    double share = own[at] / own[near] * Math.Max(1, others[near] / others[at]);
                    least = share < least ? share : least;
                }

                return least;
            }

            if (Math.Log(Math.Max(Darkest, Math.Max(Share(-1), Share(1)))) is <= -LeastInBaseline and var size)
            {
                yield return new(baseline, slabs[at], size);
            }
        }
    }

    private sealed record SliceFit(LevelFit Fit, List<Fault> Faults);
}
