using Blockhead.Formats;

namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>Writes <c>fascicles.csv</c> and <c>profiles.csv</c>.</summary>
internal static class FascicleTables
{
    public static void WriteSummary(Stream stream, IReadOnlyList<Fascicle> fascicles, IReadOnlyList<Block> blocks)
    {
        ILookup<int, Block> owned = blocks.ToLookup(block => block.Fascicle);
        Csv.Write(stream, ["fascicle", "blocks", "branch_of", "length", "volume", "fa", "md", "ad", "rd"], fascicles.Select(double[] (fascicle, index) =>
            [index + 1, owned[index + 1].Count(), fascicle.BranchOf, fascicle.Length, fascicle.Volume, .. Values(fascicle.Tissue)]));
    }

    public static void WriteProfiles(Stream stream, IReadOnlyList<Fascicle> fascicles) =>
        Csv.Write(stream, ["fascicle", "distance", "r", "a", "s", "fa", "md", "ad", "rd"], fascicles.SelectMany((fascicle, index) => fascicle.Profile.Select(double[] (station) =>
            [index + 1, station.Distance, .. station.Position.ToArray(), .. Values(station.Tissue)])));

    private static double[] Values(TissueMeans tissue) => [tissue.Fa, tissue.Md, tissue.Ad, tissue.Rd];
}
