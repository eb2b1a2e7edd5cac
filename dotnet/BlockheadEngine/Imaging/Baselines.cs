namespace Blockhead.Imaging;

/// <summary>Finds the b=0 volumes that a table labels otherwise, and says what a table without any cannot give.</summary>
internal static class Baselines
{
    /// <summary>Two b=0 volumes of one scan differ in brightness by less than this share.</summary>
    private const double Drift = 0.1;

    /// <summary>In mm²/s, half that of the brain: a volume that has decayed by less is nearer to b=0 than to a trace image.</summary>
    private const double HalfDiffusivity = 0.4e-3;

    /// <summary>The table with b=0 for each weighted volume that has no direction and is as bright as b=0.</summary>
    public static GradientTable Relabelled(GradientTable table, Image image)
    {
        bool IsBright(int volume)
        {
            double decay = Math.Exp(-table.BValues[volume] * HalfDiffusivity);
            if (table.Shells[0].IsUnweighted)
            {
                return Brightness(image, volume, table.Shells[0].Volumes) is var ratio && ratio > Math.Max(decay, 1 - Drift) && ratio < 1 + Drift;
            }

            // With no b=0 to go by, a trace image is as bright as the rest of its shell.
            int[] directed = Directed(table, volume);
            return directed.Length > 0 && Brightness(image, volume, directed) > Math.Max(1 / decay, 1 + Drift);
        }

        return Zeroed(table, volume => IsOnlyBaseline(table, volume) || IsBright(volume));
    }

    /// <summary>For a prediction, which has no image to go by: as the table that was fitted had them relabelled.</summary>
    public static GradientTable Relabelled(GradientTable table, GradientTable fitted) => Zeroed(table, volume =>
        fitted.Shells[0].IsUnweighted && (IsOnlyBaseline(table, volume) || (table.Count == fitted.Count && fitted.BValues[volume] == 0)));

    public static IEnumerable<string> Warnings(GradientTable given, GradientTable relabelled)
    {
        foreach (IGrouping<double, int> group in Enumerable.Range(0, given.Count).Where(volume => given.BValues[volume] != relabelled.BValues[volume]).GroupBy(volume => given.BValues[volume]))
        {
            yield return $"Volume{(group.Count() > 1 ? "s" : "")} {string.Join(", ", group)} (counting from 0): b={group.Key:G6} with a zero gradient vector is taken as b=0, " + (IsOnlyBaseline(given, group.First())
                ? "as the scan has no other baseline. Any weighting that it does have makes S0 and the diffusivities too low."
                : "as the image is that bright.");
        }
    }

    /// <summary>What cannot be had from the fitted volumes.</summary>
    public static IEnumerable<string> Lacks(GradientTable fitted)
    {
        if (!fitted.TellsDiffusivity)
        {
            yield return $"The scan has no b=0 volume and only one shell (b={fitted.BValues.Average():F0}), so S0 cannot be told from diffusivity. "
                + "FA, diffusivities and S0 are left blank; directions can still be found. Include its b=0 volumes to measure them.";
        }
        else if (fitted.Baseline is null)
        {
            yield return $"The scan has no b=0 volume, so S0 is extrapolated from b={fitted.Shells[0].B:F0} and above. "
                + "Tissue decays more slowly there, so S0 and the diffusivities come out lower than with b=0.";
        }
    }

    private static bool IsOnlyBaseline(GradientTable table, int volume) =>
        table.Baseline is { IsUnweighted: false } && table.BValues[volume] <= GradientTable.BaselineLimit && Directed(table, volume).Length == 0;

    /// <summary>The volumes with a direction on this one's shell.</summary>
    private static int[] Directed(GradientTable table, int volume) =>
        [.. Enumerable.Range(0, table.Count).Where(other => table.DirectionsRas[other] != Vec3.Zero && GradientTable.SameShell(table.BValues[other], table.BValues[volume]))];

    private static GradientTable Zeroed(GradientTable table, Func<int, bool> isUnweighted) => new FittedVolumes(table).LeftOut.Where(isUnweighted).ToArray() is [_, ..] found
        ? new([.. table.BValues.Select((b, volume) => found.Contains(volume) ? 0 : b)], table.DirectionsRas)
        : table;

    /// <summary>A volume's mean over the others', where the first of those is brighter than its own mean. That leaves out the air.</summary>
    private static double Brightness(Image image, int volume, int[] others)
    {
        float[] first = image.Volumes[others[0]];
        double mean = first.Where(float.IsFinite).DefaultIfEmpty().Average();
        int[] bright = Region.Where(image.Grid, voxel => first[voxel] >= mean).Voxels;
        double Mean(int of) => bright.Select(voxel => image.Volumes[of][voxel]).Where(float.IsFinite).DefaultIfEmpty().Average();
        return Mean(volume) / others.Average(Mean);
    }
}
