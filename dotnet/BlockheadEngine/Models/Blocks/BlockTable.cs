using Blockhead.Formats;
using Blockhead.Models.Blocks.Fascicles;

namespace Blockhead.Models.Blocks;

/// <summary>The measurements of each block.</summary>
internal static class BlockTable
{
    private static readonly (string Name, string Unit, string Description, Func<Block, double> Value)[] Measurements =
    [
        ("importance", "", "AICc that the block takes off the more important blocks' fit", block => block.Importance),
        ("fascicle", "", "Number of the fascicle that owns the block", block => block.Fascicle),
        ("volume", "mm3", "Volume", block => block.Volume),
        ("fa", "", "Fractional anisotropy", block => TissueMeans.Of(block).Fa),
        ("fa_error", "", "Standard error of FA", block => block.Errors.Fa ?? double.NaN),
        ("md", "mm2/s", "Mean diffusivity", block => TissueMeans.Of(block).Md),
        ("md_error", "mm2/s", "Standard error of MD", block => block.Errors.Md ?? double.NaN),
        ("ad", "mm2/s", "Axial diffusivity", block => TissueMeans.Of(block).Ad),
        ("rd", "mm2/s", "Radial diffusivity", block => TissueMeans.Of(block).Rd),
        ("s0", "", "Unweighted signal", block => block.Errors.S0 is null ? double.NaN : block.Tissue.S0),
        ("s0_error", "", "Standard error of S0", block => block.Errors.S0 ?? double.NaN),
        ("length", "mm", "Length of the axis", block => block.Size.X),
        ("width", "mm", "Side along the second axis", block => block.Size.Y),
        ("height", "mm", "Side along the third axis", block => block.Size.Z),
        ("bend", "degrees", "Turn of the axis from end to end", block => double.RadiansToDegrees(block.Form.Curvature * block.Size.X)),
        ("roundness", "", "Of the section: 0 is a rectangle and 1 an ellipse", block => block.Form.Roundness),
        ("softness", "mm", "Width over which the block fades out", block => block.Form.Softness),
        ("width_ratio", "", "Width at the far end over width at the near end", block => Math.Exp(block.Form.TaperY * block.Size.X)),
        ("height_ratio", "", "Height at the far end over height at the near end", block => Math.Exp(block.Form.TaperZ * block.Size.X)),
        ("center_r", "mm", "Centre, towards the right", block => block.Center.X),
        ("center_a", "mm", "Centre, towards anterior", block => block.Center.Y),
        ("center_s", "mm", "Centre, towards superior", block => block.Center.Z),
        ("fibre_r", "", "Fibre direction, towards the right", block => block.Fibre.X),
        ("fibre_a", "", "Fibre direction, towards anterior", block => block.Fibre.Y),
        ("fibre_s", "", "Fibre direction, towards superior", block => block.Fibre.Z),
    ];

    public static Table Of(IReadOnlyList<Block> blocks) => new("blocks", "One row a block, most important first", blocks.Count,
        [new("block", "", "Number of the block", row => row + 1), .. Measurements.Select(m => new Column(m.Name, m.Unit, m.Description, row => m.Value(blocks[row])))]);
}
