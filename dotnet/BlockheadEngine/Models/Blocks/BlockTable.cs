using System.Globalization;
using System.Text;

namespace Blockhead.Models.Blocks;

internal sealed record BlockColumn(string Name, string Unit, string Description, Func<Block, double> Value);

/// <summary>The measurements of a block, declared once for <c>blocks.csv</c> and the host.</summary>
internal static class BlockTable
{
    public static IReadOnlyList<BlockColumn> Columns { get; } =
    [
        new("importance", "", "Rise in AICc without this block", block => block.Importance),
        new("volume", "mm3", "Volume", block => block.Volume),
        new("fa", "", "Fractional anisotropy", block => block.Tissue.Fa),
        new("md", "mm2/s", "Mean diffusivity", block => block.Tissue.Md),
        new("ad", "mm2/s", "Axial diffusivity", block => block.Tissue.Axial),
        new("rd", "mm2/s", "Radial diffusivity", block => block.Tissue.Radial),
        new("s0", "", "Unweighted signal", block => block.Tissue.S0),
        new("length", "mm", "Side along the fibre", block => block.Size.X),
        new("width", "mm", "Side along the second axis", block => block.Size.Y),
        new("height", "mm", "Side along the third axis", block => block.Size.Z),
        new("center_r", "mm", "Centre, towards the right", block => block.Center.X),
        new("center_a", "mm", "Centre, towards anterior", block => block.Center.Y),
        new("center_s", "mm", "Centre, towards superior", block => block.Center.Z),
        new("fibre_r", "", "Fibre direction, towards the right", block => block.Fibre.X),
        new("fibre_a", "", "Fibre direction, towards anterior", block => block.Fibre.Y),
        new("fibre_s", "", "Fibre direction, towards superior", block => block.Fibre.Z),
    ];

    public static void WriteCsv(Stream stream, IReadOnlyList<Block> blocks)
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine($"block,{string.Join(',', Columns.Select(column => column.Name))}");
        for (int index = 0; index < blocks.Count; index++)
        {
            writer.WriteLine($"{index + 1},{string.Join(',', Columns.Select(column => column.Value(blocks[index]).ToString("G7", CultureInfo.InvariantCulture)))}");
        }
    }
}
