namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// Orders blocks by taking away the least useful again and again, so that the first few make a good model by themselves.
/// Judged against all the others instead, blocks that overlap at the heart of a bundle would each look dispensable.
/// </summary>
internal static class Ranking
{
    /// <param name="worths">How much the loss would rise without each block, with all the others there.</param>
    /// <param name="charge">AICc's price for one parameter.</param>
    public static IReadOnlyList<Block> Of(Canvas canvas, Block[] blocks, double[] worths, double charge)
    {
        Sketch remaining = canvas.NewSketch();
        var queue = new PriorityQueue<Block, double>(blocks.Zip(worths, (block, worth) => (block, worth - charge * block.ParameterCount)));
        var ranked = new List<Block>();
        while (queue.TryDequeue(out Block? block, out double expected))
        {
            // Taking others away may have raised its worth since that was measured.
            double importance = remaining.CostOfErasing(block) - charge * block.ParameterCount;
            if (queue.TryPeek(out _, out double next) && importance > Math.Max(next, expected) + 0.1 * Math.Abs(expected))
            {
                remaining.Draw(block);
                queue.Enqueue(block, importance);
            }
            else
            {
                ranked.Add(block with { Importance = Math.Max(importance, ranked.LastOrDefault()?.Importance ?? double.MinValue) });
            }
        }

        ranked.Reverse();
        return ranked;
    }
}
