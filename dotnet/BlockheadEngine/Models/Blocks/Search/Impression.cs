using System.Buffers;

namespace Blockhead.Models.Blocks.Search;

/// <summary>What a sketch adds to the canvas. Images add up, so it stays true when other moves are committed first, and spares drawing its blocks again.</summary>
/// <param name="Changes">For each of <paramref name="Bricks"/>, the change in the fill and then in the sums. The array is pooled.</param>
/// <param name="Covered">For each edit, the bricks that its new block overlaps.</param>
internal sealed record Impression(int[] Bricks, Lanes[] Changes, double Overhang, int[][] Covered) : IDisposable
{
    public void Dispose() => ArrayPool<Lanes>.Shared.Return(Changes);
}
