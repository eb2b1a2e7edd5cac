namespace Blockhead.Models.Blocks.Thesis;

/// <summary>A block as rendered: its image is each overlap times each signal.</summary>
/// <param name="Bricks">Ascending, with <paramref name="Overlaps"/> in step.</param>
/// <param name="Signal">For each volume, in units of sigma.</param>
internal sealed record Stamp(Block Block, int[] Bricks, Lanes[] Overlaps, float[] Signal)
{
    public bool Covers(int brick, int lane) => Array.BinarySearch(Bricks, brick) is >= 0 and int index && Overlaps[index][lane] > 0;
}
