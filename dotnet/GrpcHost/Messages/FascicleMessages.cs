using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Fascicles;

namespace Blockhead.Host.Messages;

/// <summary>Fascicles and their table, as messages.</summary>
internal static class FascicleMessages
{
    public static Wire.Fascicle ToMessage(this Fascicle fascicle) =>
        new() { BlockNumbers = { fascicle.Blocks }, BranchOf = fascicle.BranchOf, Profile = { fascicle.Profile.Select(ToMessage) } };

    public static IEnumerable<Wire.TablePiece> ToTablePieces(this IReadOnlyList<Fascicle> fascicles, IReadOnlyList<Block> blocks)
    {
        ILookup<int, Block> owned = blocks.ToLookup(block => block.Fascicle);
        return Pieces.OfTable<int>(Enumerable.Range(0, fascicles.Count),
        [
            ("length", "mm", "Length of the centre line", row => fascicles[row].Length),
            ("volume", "mm3", "Volume", row => fascicles[row].Volume),
            ("fa", "", "Mean fractional anisotropy", row => fascicles[row].Tissue.Fa),
            ("md", "mm2/s", "Mean diffusivity", row => fascicles[row].Tissue.Md),
            ("ad", "mm2/s", "Mean axial diffusivity", row => fascicles[row].Tissue.Ad),
            ("rd", "mm2/s", "Mean radial diffusivity", row => fascicles[row].Tissue.Rd),
            ("blocks", "", "How many blocks it owns", row => owned[row + 1].Count()),
            ("branch_of", "", "The fascicle whose trunk it shares; 0 for none", row => fascicles[row].BranchOf),
        ]);
    }

    private static Wire.Station ToMessage(Station station) => new()
    {
        Position = station.Position.ToMessage(),
        Distance = station.Distance,
        Fa = station.Tissue.Fa,
        Md = station.Tissue.Md,
        Ad = station.Tissue.Ad,
        Rd = station.Tissue.Rd,
    };
}
