namespace Blockhead.Imaging;

/// <summary>The volumes of a scan that a model can explain: all but those with b > 0 and no direction.</summary>
internal sealed class FittedVolumes
{
    private readonly GradientTable whole;
    private readonly int[] kept;

    public FittedVolumes(GradientTable table)
    {
        whole = table;
        LeftOut = [.. Enumerable.Range(0, table.Count).Where(v => table.BValues[v] > GradientTable.UnweightedLimit && table.DirectionsRas[v] == Vec3.Zero)];
        kept = [.. Enumerable.Range(0, table.Count).Except(LeftOut)];
        Gradients = LeftOut.Length == 0 ? table : table.Select(kept);
    }

    /// <summary>The table without the volumes that are left out.</summary>
    public GradientTable Gradients { get; }

    public int[] LeftOut { get; }

    public Scan Select(Scan scan) => new(new(scan.Grid, [.. kept.Select(v => scan.Image.Volumes[v])]), Gradients, scan.Warnings);

    /// <summary>A prediction in the input's volume order. A volume that was left out gets the mean of its shell, as a trace image would be, or zero without one.</summary>
    public RegionValues Restore(RegionValues predicted)
    {
        if (LeftOut.Length == 0)
        {
            return predicted;
        }

        var restored = new RegionValues(predicted.Region, whole.Count);
        for (int volume = 0; volume < restored.Width; volume++)
        {
            int[] sources = Array.IndexOf(kept, volume) is >= 0 and var column
                ? [column]
                : Gradients.Shells.FirstOrDefault(shell => GradientTable.SameShell(shell.B, whole.BValues[volume]))?.Volumes ?? [];
            for (int row = 0; row < predicted.Region.Count; row++)
            {
                foreach (int source in sources)
                {
                    restored[row][volume] += predicted[row][source] / sources.Length;
                }
            }
        }

        return restored;
    }
}
