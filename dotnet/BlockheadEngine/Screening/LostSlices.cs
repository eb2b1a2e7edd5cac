using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Screening;

/// <summary>A slice of one volume that the other volumes contradict.</summary>
/// <param name="Size">The log of its brightness against their prediction.</param>
internal sealed record BadSlice(int Volume, Slab Slab, double Size);

/// <summary>Finds slices that are much darker or brighter in one volume than the others predict.</summary>
internal static class LostSlices
{
    /// <summary>In log units.</summary>
    private const double LeastSize = 0.26;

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

    /// <summary>The slices to mend, and for each volume that is wrong as a whole the log of its brightness; zero for the others.</summary>
    public static (List<BadSlice> Slices, double[] Volumes) Find(GradientTable table, TissueMask mask, SliceSums[] sums, VolumeLevels levels, HeadMotion? motion)
    {
        double[] totals = Array.ConvertAll(sums, sum => sum.Total);
        AngularModel[] shells = AngularModel.OfShells(table, volume => totals[volume] > 0, AngularModel.ForLevels, mayBeFlat: motion is not null);
        List<Fault> lone = [.. Enumerable.Range(0, table.Count).Where(volume => levels.Lone[volume] != 0).Select(volume => Fault.Lone(volume, table.Count, LeastSize))];
        List<BadSlice> bad = [], sound = [];
        double tissue = mask.Counts.Total;
        foreach (Slab slab in mask.Slabs.SelectMany(slabs => slabs))
        {
            var logs = new double[table.Count];
            for (int volume = 0; volume < logs.Length; volume++)
            {
                logs[volume] = Math.Log(Math.Max(sums[volume][slab] / mask.Counts[slab], Darkest * totals[volume] / tissue) / levels.Gains[volume]) - levels.Offsets[volume];
            }

            var fit = new LevelFit(logs, shells, mask.Counts[slab], motion is null ? null : HeadSpread);

            // Of two baselines that disagree, the darker is lost.
            Fault? Propose(List<Fault> others) =>
                fit.LoneFaults(fit.SpaceOf(others), LeastSize).MaxBy(option => option.Gain * (option.Size < 0 ? 1 + Subspace.Negligible : 1))?.Fault;

            // Against the shell's median, since other volumes that moved can bend the smooth function far.
            bool BeyondMotion(int volume, int sign, HeadMotion head)
            {
                float[] shell = Array.ConvertAll(Array.Find(shells, model => model.Volumes.Contains(volume))!.Volumes.Except([volume]).ToArray(), other => (float)logs[other]);
                double excess = sign * (logs[volume] - Quantile.Of(shell, 0.5)) - LeastSize;
                return excess >= 0 && excess >= LeewayMargin * head.Leeway(volume, mask.VoxelsIn(slab), sign);
            }

            List<Fault> faults = [.. lone, .. fit.Search(lone, Propose)];
            if (faults.Count > 0)
            {
                fit.Reweigh(faults);
            }

            foreach (Fault fault in faults)
            {
                double size = fit.Measure(fault, faults).Size;
                (fit.Merit(fault, faults) >= 1 && (motion is null || BeyondMotion(fault.First, Math.Sign(size), motion)) ? bad : sound).Add(new(fault.First, slab, size));
            }
        }

        if (shells is [{ IsBaseline: true, Volumes: [int baseline] }, { } next, ..] && levels.Lone[baseline] == 0)
        {
            bad.AddRange(mask.Slabs.SelectMany(slabs => InOnlyBaseline(baseline, next.Volumes, slabs, mask, sums)));
        }

        // A head that has moved far has left some of the mask.
        bool HasOnlyMoved(int volume) => motion is not null && Math.Abs(levels.Lone[volume])
            < VolumeLevels.LeastLone + motion.Leeway(volume, Region.Where(mask.Grid, voxel => mask.Weights[voxel] > 0).Voxels, Math.Sign(levels.Lone[volume]));
        (List<BadSlice> slices, double[] volumes) = ([], new double[table.Count]);
        for (int volume = 0; volume < table.Count; volume++)
        {
            // Lost slices also dim each slice that crosses them, but less.
            List<BadSlice> own = OnOneAxis(bad.FindAll(slice => slice.Volume == volume), slice => mask.Counts[slice.Slab] * Math.Pow(Math.Exp(slice.Size) - 1, 2));
            List<BadSlice> rest = sound.FindAll(slice => slice.Volume == volume && own is [var first, ..] && slice.Slab.Axis == first.Slab.Axis);
            double Voxels(List<BadSlice> some) => some.Sum(slice => mask.Counts[slice.Slab]);
            bool restIsSound = levels.Lone[volume] == 0 || HasOnlyMoved(volume) || Math.Abs(rest.Sum(slice => mask.Counts[slice.Slab] * slice.Size)) < VolumeLevels.LeastLone * Voxels(rest);
            if (totals[volume] == 0)
            {
                volumes[volume] = double.NegativeInfinity;
            }
            else if (restIsSound && Voxels(own) <= MostLost * tissue)
            {
                slices.AddRange(own);
            }
            else
            {
                volumes[volume] = levels.Lone[volume] != 0 ? levels.Lone[volume] : own.Sum(slice => mask.Counts[slice.Slab] * slice.Size) / tissue;
            }
        }

        return (slices, volumes);
    }

    /// <summary>Those along the axis that has the most evidence.</summary>
    public static List<BadSlice> OnOneAxis(List<BadSlice> slices, Func<BadSlice, double> evidence) =>
        slices.Count == 0 ? [] : Enumerable.Range(0, 3).Select(axis => slices.FindAll(slice => slice.Slab.Axis == axis)).MaxBy(some => some.Sum(evidence))!;

    /// <summary>With no other baseline to go by, a lost slice is one that is darker than slices on both sides of it, where the weighted volumes are not.</summary>
    private static IEnumerable<BadSlice> InOnlyBaseline(int baseline, int[] weighted, List<Slab> slabs, TissueMask mask, SliceSums[] sums)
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
}
