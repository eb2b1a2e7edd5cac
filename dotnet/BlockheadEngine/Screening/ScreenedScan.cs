using Blockhead.Imaging;

namespace Blockhead.Screening;

/// <summary>A scan without the samples that no model explains. It depends on nothing but the scan, so every fit of it sees the same samples.</summary>
/// <param name="Usable">The fitted volumes, rescaled and mended. Those that are unchanged are the input's own arrays.</param>
/// <param name="Report">Null where the scan was not screened.</param>
internal sealed record ScreenedScan(Scan Usable, FittedVolumes Volumes, ScreeningReport? Report, MotionReport? Motion, string[] Warnings)
{
    /// <summary>With less tissue, a volume's mean says nothing.</summary>
    private const int LeastVoxels = 24;

    /// <summary>Each round finds one striped volume a slice.</summary>
    private const int MostRounds = 5;

    public static ScreenedScan AsGiven(Scan scan)
    {
        var volumes = new FittedVolumes(scan.Gradients);
        return new(volumes.Select(scan), volumes, null, null, []);
    }

    public static ScreenedScan Of(Scan input, ParallelOptions parallel)
    {
        ScreenedScan given = AsGiven(input);
        (Scan scan, int[] numbers) = (given.Usable, given.Volumes.Kept);
        (GradientTable table, int[] all) = (scan.Gradients, [.. Enumerable.Range(0, numbers.Length)]);
        var outline = new Outline(scan);
        HeadMotion? head = HeadMotion.Measure(outline, parallel);
        var tissue = new TissueMask(outline, head);
        if (tissue.Counts.Total < LeastVoxels)
        {
            return given with { Report = ScreeningReport.Clean };
        }

        SliceSums[] sums = Array.ConvertAll(all, volume => tissue.Sums(scan.Image.Volumes[volume], outline.Ceilings[volume]));
        double[] means = Array.ConvertAll(sums, sum => sum.Total / tissue.Counts.Total);
        head = head is not null && Evenness.OfSlices(table, tissue, sums, means) ? head : null;
        var levels = new VolumeLevels(table, means, tissue.Counts.Total, isEven: head is not null && Evenness.OfVolumes(table, means));
        (List<BadSlice> lost, double[] wrong) = LostSlices.Find(table, tissue, sums, levels, head);
        bool IsSound(int volume) => wrong[volume] == 0;

        var mender = new Mender(scan);
        Array.ForEach(Array.FindAll(all, volume => levels.Gains[volume] != 1), volume => mender.Divide(volume, levels.Gains[volume]));
        List<MendedSlice> slices = [];
        void Mend(List<BadSlice> bad, Func<BadSlice, string> fault) => bad.ForEach(slice =>
        {
            mender.Replace(slice, bad, IsSound);
            slices.Add(new(numbers[slice.Volume], slice.Slab.Axis, slice.Slab.Index, fault(slice)));
        });
        Mend(lost, slice => slice.Size < 0 ? "dark" : "bright");

        List<MendedVoxels> spikes = [];
        foreach (AngularModel shell in AngularModel.OfShells(table, IsSound, AngularModel.ForSamples, mayBeFlat: false).Where(shell => shell.Freedom >= Spikes.LeastFreedom))
        {
            Spikes Search() => new(shell, mender, tissue, shell.Volumes.Average(volume => means[volume] / levels.Gains[volume]));
            Spikes search = Search();
            for (int round = 0; round < MostRounds && search.StripedSlices() is [_, ..] striped; round++, search = Search())
            {
                Mend(striped, _ => "striped");
            }

            foreach (IGrouping<int, Spike> own in search.BrightVoxels(head).GroupBy(spike => spike.Volume))
            {
                int[] voxels = [.. own.Select(spike => spike.Voxel)];
                mender.Put(own.Key, voxels, mender.Predict(own.Key, voxels, IsSound)!);
                spikes.Add(new(numbers[own.Key], voxels.Length));
            }
        }

        BadVolume[] bad = Array.ConvertAll(Array.FindAll(all, volume => !IsSound(volume)), volume => new BadVolume(numbers[volume], Math.Round(Math.Exp(wrong[volume]), 3)));
        bool canSpare = bad.Length == 0 || table.ByDirection(table.WeightedVolumes.Where(IsSound)).Count >= Scan.FewestDirections;
        T[] InInputOrder<T>(Func<int, T> value, Func<int, T> otherwise) =>
            [.. Enumerable.Range(0, input.Gradients.Count).Select(volume => Array.IndexOf(numbers, volume) is >= 0 and var own ? value(own) : otherwise(volume))];
        var report = new ScreeningReport(
            canSpare ? bad : [],
            [.. Runs(levels.RunGains, numbers)],
            levels.DriftGains.All(gain => gain == 1) ? null : Math.Round(levels.DriftGains[^1] - 1, 4),
            levels.Gains.All(gain => gain == 1) ? null : InInputOrder(volume => levels.Gains[volume], _ => 1),
            [.. slices.Distinct().OrderBy(slice => slice.Volume)],
            [.. spikes.OrderBy(own => own.Volume)]);
        MotionReport? motion = MotionReport.Of(InInputOrder(volume => IsSound(volume) ? head?.Of(volume) : null, _ => null));
        var fitted = new FittedVolumes(input.Gradients, [.. report.Volumes.Select(volume => volume.Volume)], report.Gains);
        Scan mended = input with { Image = new(input.Grid, InInputOrder(volume => mender.Volumes[volume], volume => input.Image.Volumes[volume])) };
        string[] kept = canSpare ? [] : [$"The scan has too few directions to leave any out, so the fit is spoiled (counting from 0): {ScreeningReport.Described(bad)}."];
        return new(fitted.Select(mended), fitted, report, motion, [.. kept, .. report.Warnings(), .. motion?.Warnings() ?? []]);
    }

    private static IEnumerable<ScaledRun> Runs(double[] gains, int[] numbers)
    {
        for (int first = 0, last = 0; last < gains.Length; last++)
        {
            if (last == gains.Length - 1 || gains[last + 1] != gains[first])
            {
                if (gains[first] != 1)
                {
                    yield return new(numbers[first], numbers[last], Math.Round(gains[first], 4));
                }

                first = last + 1;
            }
        }
    }
}
