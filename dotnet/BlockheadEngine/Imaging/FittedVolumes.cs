namespace Blockhead.Imaging;

/// <summary>The volumes of a scan that a model can explain: all but those with b > 0 and no direction, and those that are spoiled.</summary>
internal sealed class FittedVolumes
{
    private readonly GradientTable whole;
    private readonly int[] spoiled;
    private readonly double[]? gains;

    /// <param name="gains">What each volume of the input was divided by.</param>
    public FittedVolumes(GradientTable table, int[]? spoiled = null, double[]? gains = null)
    {
        (whole, this.spoiled, this.gains) = (table, spoiled ?? [], gains);
        LeftOut = [.. Enumerable.Range(0, table.Count).Where(v => this.spoiled.Contains(v) || (table.BValues[v] > GradientTable.UnweightedLimit && table.DirectionsRas[v] == Vec3.Zero))];
        Kept = [.. Enumerable.Range(0, table.Count).Except(LeftOut)];
        Gradients = LeftOut.Length == 0 ? table : table.Select(Kept);
    }

    /// <summary>The table without the volumes that are left out.</summary>
    public GradientTable Gradients { get; }

    public int[] LeftOut { get; }

    public int[] Kept { get; }

    public Scan Select(Scan scan) => new(new(scan.Grid, [.. Kept.Select(v => scan.Image.Volumes[v])]), Gradients, scan.Warnings);

    /// <summary>
    /// A prediction in the input's volume order and intensities. A spoiled volume is predicted like any other.
    /// One without a direction gets the mean of its shell, as a trace image would be. Either is NaN if nothing on its shell was fitted.
    /// </summary>
    /// <param name="predicted">For the fitted volumes.</param>
    public RegionValues Restore(RegionValues predicted, Func<GradientTable, RegionValues> predict)
    {
        if (LeftOut.Length == 0 && gains is null)
        {
            return predicted;
        }

        int[] ShellOf(int volume) => Gradients.Shells.FirstOrDefault(shell => GradientTable.SameShell(shell.B, whole.BValues[volume]))?.Volumes ?? [];
        int[] unseen = Array.FindAll(spoiled, volume => ShellOf(volume).Length > 0);
        RegionValues extra = unseen.Length > 0 ? predict(whole.Select([.. Kept, .. unseen])) : predicted;
        var restored = new RegionValues(predicted.Region, whole.Count);
        for (int volume = 0; volume < restored.Width; volume++)
        {
            (RegionValues from, int[] sources) = Array.IndexOf(Kept, volume) is >= 0 and var column ? (predicted, [column])
                : Array.IndexOf(unseen, volume) is >= 0 and var place ? (extra, [Kept.Length + place])
                : (predicted, ShellOf(volume));
            float gain = (float)(gains?[volume] ?? 1);
            for (int row = 0; row < predicted.Region.Count; row++)
            {
                restored[row][volume] = sources.Length > 0 ? 0 : float.NaN;
                foreach (int source in sources)
                {
                    restored[row][volume] += gain * from[row][source] / sources.Length;
                }
            }
        }

        return restored;
    }
}
