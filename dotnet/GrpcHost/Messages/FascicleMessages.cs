using Blockhead.Formats;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Fascicles;

namespace Blockhead.Host.Messages;

/// <summary>Fascicles and their table, as messages.</summary>
internal static class FascicleMessages
{
    public static Wire.Fascicle ToMessage(this Fascicle fascicle) =>
        new() { BlockNumbers = { fascicle.Blocks }, BranchOf = fascicle.BranchOf, Profile = { fascicle.Profile.Select(ToMessage) } };

    /// <summary>None for another model's fit.</summary>
    public static IReadOnlyList<Fascicle> Fascicles(this IFit fit) => (fit as BlockFit)?.Fascicles ?? [];

    /// <summary>GetFascicleTable has no column of numbers, and gives the measurements before the counts.</summary>
    public static IEnumerable<Wire.TablePiece> ToFascicleTablePieces(this IFit fit)
    {
        Table table = FascicleTables.Summary(fit.Fascicles(), fit.State.Blocks());
        return (table with { Columns = [.. table.Columns.Skip(1).OrderBy(column => column.Name is "blocks" or "branch_of")] }).ToPieces();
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
