namespace Blockhead.Models.Blocks.Search;

/// <summary>What came of the last attempt at a move.</summary>
/// <param name="Disturbance">How disturbed the place was then.</param>
/// <param name="BreakEven">The price of a block below which the move would have paid.</param>
internal readonly record struct Attempt(double Disturbance, double BreakEven, int Count);

/// <summary>A block of the current model, with the search's memory of it.</summary>
internal sealed class Member(int id, Block block)
{
    public int Id => id;

    public Block Block { get; set; } = block;

    public bool IsDeleted { get; set; }

    public int[] Bricks { get; set; } = [];

    /// <summary>The running total of squared changes to the prediction in this block's bricks.</summary>
    public double Disturbance { get; set; }

    public Attempt[] Attempts { get; } = new Attempt[Moves.Count];
}
