using Blockhead.Imaging;

namespace Blockhead.Models.Blocks;

/// <summary>Vets blocks that come from outside.</summary>
internal static class BlockCheck
{
    private const double LargestMm = 1e5;

    /// <summary>The same solids with right-handed axes, or an error that names the first bad block.</summary>
    public static IReadOnlyList<Block> Checked(IReadOnlyList<Block> blocks) =>
        [.. blocks.Select((block, index) => Fault(block) is { } fault ? throw new BadInputException($"Block {index + 1}: {fault}.") : RightHanded(block))];

    private static Block RightHanded(Block block) => block.Axes.Determinant > 0 ? block : block with
    {
        Axes = block.Axes with { Row2 = -block.Axes.Row2 },
        Form = block.Form with { BendZ = -block.Form.BendZ },
    };

    private static string? Fault(Block block)
    {
        Mat3 error = block.Axes * block.Axes.Transposed() + -1 * Mat3.Identity;
        return block switch
        {
            { Center.Length: not < LargestMm } => $"its center {block.Center} is not a position in mm",
            { Size: not { X: > 0, Y: > 0, Z: > 0, Length: < LargestMm } } => $"its size {block.Size} is not three positive lengths in mm",
            _ when !(error.Row0.Length + error.Row1.Length + error.Row2.Length < 1e-2) => "its axes are not three unit vectors at right angles",
            { Form.Roundness: not (>= 0 and <= 1) } => $"its roundness must be from 0 to 1, not {block.Form.Roundness}",
            { Form.Softness: not (>= 0 and < LargestMm) } => $"its softness must be a width in mm, not {block.Form.Softness}",
            _ when !(Math.Max(Math.Abs(block.Form.TaperY), Math.Abs(block.Form.TaperZ)) * block.Size.X < 10) => "its taper is too steep for its length",
            _ when !(block.Form.Curvature * block.Size.X <= 1.001 * Form.WidestArc) => "its axis bends by more than 270 degrees",
            _ when !(block.SectionReach(block.Form.BendY, block.Form.BendZ) <= 1) => "it bends so tightly that it passes through itself",
            { Tissue.S0: not (> 0 and < float.MaxValue) } => $"its s0 must be positive, not {block.Tissue.S0}",
            { Tissue.Md: not (>= 0 and < 0.1) } => $"its md must be in mm²/s, from 0 to 0.1, not {block.Tissue.Md}",
            { Tissue.Fa: not (>= 0 and <= 1) } => $"its fa must be from 0 to 1, not {block.Tissue.Fa}",
            _ => null,
        };
    }
}
