using Blockhead.Formats;

namespace Blockhead.Models.Blocks.Fascicles;

internal static class FascicleTables
{
    public const string SummaryName = "fascicles";

    public static Table Summary(IReadOnlyList<Fascicle> fascicles, IReadOnlyList<Block> blocks)
    {
        ILookup<int, Block> owned = blocks.ToLookup(block => block.Fascicle);
        return new(SummaryName, "One row a fascicle, largest first", fascicles.Count,
        [
            new("fascicle", "", "Number of the fascicle", row => row + 1),
            new("blocks", "", "How many blocks it owns", row => owned[row + 1].Count()),
            new("branch_of", "", "The fascicle whose trunk it shares; 0 for none", row => fascicles[row].BranchOf),
            new("length", "mm", "Length of the centre line", row => fascicles[row].Length),
            new("volume", "mm3", "Volume", row => fascicles[row].Volume),
            .. Means(row => fascicles[row].Tissue),
        ]);
    }

    public static Table Profiles(IReadOnlyList<Fascicle> fascicles)
    {
        (int Number, Station At)[] rows = [.. fascicles.SelectMany((fascicle, index) => fascicle.Profile.Select(station => (index + 1, station)))];
        return new("profiles", "One row a point of a fascicle's centre line", rows.Length,
        [
            new("fascicle", "", "Number of the fascicle", row => rows[row].Number),
            new("distance", "mm", "Distance along the centre line", row => rows[row].At.Distance),
            .. "ras".Select((letter, axis) => new Column($"{letter}", "mm", "Position in RAS", row => rows[row].At.Position[axis])),
            .. Means(row => rows[row].At.Tissue),
        ]);
    }

    private static Column[] Means(Func<int, TissueMeans> tissue) =>
    [
        new("fa", "", "Mean fractional anisotropy", row => tissue(row).Fa), new("md", "mm2/s", "Mean diffusivity", row => tissue(row).Md),
        new("ad", "mm2/s", "Mean axial diffusivity", row => tissue(row).Ad), new("rd", "mm2/s", "Mean radial diffusivity", row => tissue(row).Rd),
    ];
}
