using Blockhead.Imaging;

namespace Blockhead.Screening;

/// <summary>Looks for each kind of fault in turn, from the largest to the smallest, so that each search sees the earlier ones mended.</summary>
internal sealed class Screener
{
    /// <summary>With less tissue, a volume's mean says nothing.</summary>
    private const int LeastVoxels = 24;

    /// <summary>Each round finds one striped volume a slice.</summary>
    private const int MostRounds = 5;

    private readonly GradientTable table;
    private readonly int[] numbers;
    private readonly TissueMask tissue;
    private readonly HeadMotion? head;
    private readonly VolumeLevels levels;
    private readonly double[] means, wrong;
    private readonly Mender mender;
    private readonly List<MendedSlice> slices = [];
    private readonly List<MendedVoxels> spikes = [];

    /// <param name="numbers">Of the outline's volumes, in the input.</param>
    private Screener(Outline outline, int[] numbers, TissueMask tissue, HeadMotion? head)
    {
        (table, this.numbers, this.tissue, mender) = (outline.Scan.Gradients, numbers, tissue, new(outline.Scan));
        SliceSums[] sums = [.. mender.Volumes.Select((samples, volume) => tissue.Sums(samples, outline.Ceilings[volume]))];
        means = Array.ConvertAll(sums, sum => sum.Total / tissue.Counts.Total);
        this.head = head is not null && Evenness.OfSlices(table, tissue, sums, means) ? head : null;
        levels = new(table, means, tissue.Counts.Total, isEven: this.head is not null && Evenness.OfVolumes(table, means));
        var lost = new LostSlices(table, tissue, sums, means, levels, this.head);
        wrong = lost.Volumes;
        foreach (int volume in Enumerable.Range(0, table.Count).Where(volume => levels.Gains[volume] != 1))
        {
            mender.Divide(volume, levels.Gains[volume]);
        }

        Mend(lost.Slices, slice => slice.Size < 0 ? "dark" : "bright");
        foreach (AngularModel shell in AngularModel.OfShells(table, IsSound, AngularModel.ForSamples, mayBeFlat: false).Where(shell => shell.Freedom >= Spikes.LeastFreedom))
        {
            MendSpikes(shell);
        }
    }

    public static ScreenedScan Screen(Scan input, ParallelOptions parallel)
    {
        var given = ScreenedScan.AsGiven(input);
        var outline = new Outline(given.Usable);
        HeadMotion? head = HeadMotion.Measure(outline, parallel);
        var tissue = new TissueMask(outline, head);
        return tissue.Counts.Total < LeastVoxels ? given with { Report = ScreeningReport.Clean } : new Screener(outline, given.Volumes.Kept, tissue, head).Result(input);
    }

    private bool IsSound(int volume) => wrong[volume] == 0;

    private void Mend(List<BadSlice> bad, Func<BadSlice, string> fault)
    {
        foreach (BadSlice slice in bad)
        {
            mender.Replace(slice, bad, IsSound);
            slices.Add(new(numbers[slice.Volume], slice.Slab.Axis, slice.Slab.Index, fault(slice)));
        }
    }

    private void MendSpikes(AngularModel shell)
    {
        Spikes Search() => new(shell, mender, tissue, shell.Volumes.Average(volume => means[volume] / levels.Gains[volume]));
        Spikes search = Search();
        for (int round = 0; round < MostRounds && search.StripedSlices() is [_, ..] striped; round++, search = Search())
        {
            Mend(striped, _ => "striped");
        }

        List<Spike> found = search.BrightVoxels(head);
        foreach (int volume in Array.FindAll(shell.Volumes, volume => found.Exists(spike => spike.Volume == volume)))
        {
            int[] voxels = [.. found.Where(spike => spike.Volume == volume).Select(spike => spike.Voxel)];
            mender.Put(volume, voxels, mender.Predict(volume, voxels, IsSound)!);
            spikes.Add(new(numbers[volume], voxels.Length));
        }
    }

    private ScreenedScan Result(Scan input)
    {
        BadVolume[] bad = Array.ConvertAll([.. Enumerable.Range(0, table.Count).Where(volume => !IsSound(volume))], volume => new BadVolume(numbers[volume], Math.Round(Math.Exp(wrong[volume]), 3)));
        bool canSpare = bad.Length == 0 || table.ByDirection(table.WeightedVolumes.Where(IsSound)).Count >= Scan.FewestDirections;
        T[] InInputOrder<T>(Func<int, T> value, Func<int, T> otherwise) =>
            [.. Enumerable.Range(0, input.Gradients.Count).Select(volume => Array.IndexOf(numbers, volume) is >= 0 and var own ? value(own) : otherwise(volume))];
        var report = new ScreeningReport(
            canSpare ? bad : [],
            [.. Runs(levels.RunGains)],
            levels.DriftGains.All(gain => gain == 1) ? null : Math.Round(levels.DriftGains[^1] - 1, 4),
            levels.Gains.All(gain => gain == 1) ? null : InInputOrder(volume => levels.Gains[volume], _ => 1),
            [.. slices.Distinct().OrderBy(slice => slice.Volume).ThenBy(slice => slice.Slice)],
            [.. spikes.OrderBy(own => own.Volume)]);
        MotionReport? motion = MotionReport.Of(InInputOrder(volume => IsSound(volume) ? head?.Of(volume) : null, _ => null));
        var fitted = new FittedVolumes(input.Gradients, [.. report.Volumes.Select(volume => volume.Volume)], report.Gains);
        Scan mended = input with { Image = new(input.Grid, InInputOrder(volume => mender.Volumes[volume], volume => input.Image.Volumes[volume])) };
        string[] kept = canSpare ? [] : [$"The scan has too few directions to leave any out, so the fit is spoiled (counting from 0): {ScreeningReport.Described(bad)}."];
        return new(fitted.Select(mended), fitted, report, motion, [.. kept, .. report.Warnings(), .. Baselines.Lacks(fitted.Gradients).Except(Baselines.Lacks(table)), .. motion?.Warnings() ?? []]);
    }

    private IEnumerable<ScaledRun> Runs(double[] gains)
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
