using Blockhead.Formats;
using Blockhead.Models.Blocks.Fascicles;

namespace Blockhead.Models.Blocks;

internal sealed record BlockColumn(string Name, string Unit, string Description, Func<Block, double> Value);

/// <summary>The measurements of a block, declared once for <c>blocks.csv</c> and the host. One that the data do not determine is NaN.</summary>
internal static class BlockTable
{
    public static IReadOnlyList<BlockColumn> Columns { get; } =
    [
        new("importance", "", "AICc that the block takes off the more important blocks' fit", block => block.Importance),
        new("fascicle", "", "Number of the fascicle that owns the block", block => block.Fascicle),
        new("volume", "mm3", "Volume", block => block.Volume),
        new("fa", "", "Fractional anisotropy", block => TissueMeans.Of(block).Fa),
        new("fa_error", "", "Standard error of FA", block => block.Errors.Fa ?? double.NaN),
        new("md", "mm2/s", "Mean diffusivity", block => TissueMeans.Of(block).Md),
        new("md_error", "mm2/s", "Standard error of MD", block => block.Errors.Md ?? double.NaN),
        new("ad", "mm2/s", "Axial diffusivity", block => TissueMeans.Of(block).Ad),
        new("rd", "mm2/s", "Radial diffusivity", block => TissueMeans.Of(block).Rd),
        new("s0", "", "Unweighted signal", block => block.Errors.S0 is null ? double.NaN : block.Tissue.S0),
        new("s0_error", "", "Standard error of S0", block => block.Errors.S0 ?? double.NaN),
        new("length", "mm", "Length of the axis", block => block.Size.X),
        new("width", "mm", "Side along the second axis", block => block.Size.Y),
        new("height", "mm", "Side along the third axis", block => block.Size.Z),
        new("bend", "degrees", "Turn of the axis from end to end", block => double.RadiansToDegrees(block.Form.Curvature * block.Size.X)),
        new("roundness", "", "Of the section: 0 is a rectangle and 1 an ellipse", block => block.Form.Roundness),
        new("softness", "mm", "Width over which the block fades out", block => block.Form.Softness),
        new("width_ratio", "", "Width at the far end over width at the near end", block => Math.Exp(block.Form.TaperY * block.Size.X)),
        new("height_ratio", "", "Height at the far end over height at the near end", block => Math.Exp(block.Form.TaperZ * block.Size.X)),
        new("center_r", "mm", "Centre, towards the right", block => block.Center.X),
        new("center_a", "mm", "Centre, towards anterior", block => block.Center.Y),
        new("center_s", "mm", "Centre, towards superior", block => block.Center.Z),
        new("fibre_r", "", "Fibre direction, towards the right", block => block.Fibre.X),
        new("fibre_a", "", "Fibre direction, towards anterior", block => block.Fibre.Y),
        new("fibre_s", "", "Fibre direction, towards superior", block => block.Fibre.Z),
    ];

    public static void WriteCsv(Stream stream, IReadOnlyList<Block> blocks) =>
        Csv.Write(stream, Columns.Select(column => column.Name).Prepend("block"), blocks.Select((block, index) => Columns.Select(column => column.Value(block)).Prepend(index + 1)));
}
