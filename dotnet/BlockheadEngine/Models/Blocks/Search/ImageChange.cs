namespace Blockhead.Models.Blocks.Search;

/// <summary>What a sketch adds to the canvas. Images add up, so it stays true when other moves are committed first.</summary>
/// <param name="Covered">For each edit, the bricks that its new block overlaps.</param>
internal abstract record ImageChange(int[][] Covered) : IDisposable
{
    public abstract void Dispose();
}
