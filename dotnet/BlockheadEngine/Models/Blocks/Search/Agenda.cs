using System.Numerics;

namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// Decides what is worth trying. A move that failed is tried again only once its surroundings have changed,
/// or the price has fallen to where it would have paid, so the work goes where the model is still moving.
/// </summary>
internal sealed class Agenda(CurrentModel model, TrialRunner runner, int seed)
{
    // The 95th percentile of a seed's score under noise.
    private const double FaintestSeed = 11;
    private const int SeedsPerBrick = 3;

    // How much change nearby, in prices of a block, makes a failed move worth another try.
    private const double RetryShare = 2;

    private readonly Random random = new(seed);
    private readonly Yields yields = new();
    private readonly Attempt[] sown = new Attempt[model.Canvas.Bricks.Count];
    private readonly int[] triedLanes = new int[model.Canvas.Bricks.Count];

    /// <summary>The highest price at which a trial since the last <see cref="Additions"/> would have added a block.</summary>
    public double BestOffer { get; private set; }

    public IEnumerable<Trial> Additions(Prices prices, int most)
    {
        BestOffer = 0;
        for (int brick = 0; brick < sown.Length; brick++)
        {
            if (model.Disturbance[brick] - sown[brick].Disturbance > RetryShare * prices.PerBlock || sown[brick].BreakEven > prices.PerBlock)
            {
                (sown[brick], triedLanes[brick]) = (new(model.Disturbance[brick], 0, 0), 0);
            }
        }

        int[] open = [.. Enumerable.Range(0, sown.Length).Where(brick => BitOperations.PopCount((uint)triedLanes[brick]) < SeedsPerBrick)];
        Seed[] seeds = runner.Map(open.Length, prices, (index, draft) => Seeds.Best(draft.Sketch, open[index], triedLanes[open[index]]));
        double[] disturbed = [.. model.Disturbance];
        bool Undisturbed(Seed seed) => model.Disturbance[seed.Brick] - disturbed[seed.Brick] < seed.Score;
        return seeds.Where(seed => seed.Score > FaintestSeed).OrderByDescending(seed => seed.Score).Where(Undisturbed).Take(most).Select(seed => new Trial(
            () => true,
            draft => draft.Add(Seeds.Grow(draft, seed)),
            verdict =>
            {
                triedLanes[seed.Brick] |= 1 << seed.Lane;
                sown[seed.Brick] = sown[seed.Brick] with { BreakEven = Math.Max(sown[seed.Brick].BreakEven, verdict.BreakEven) };
                BestOffer = Math.Max(BestOffer, verdict.BreakEven);
            }));
    }

    /// <summary>The given moves on every block that is due for them, in a random order.</summary>
    public Trial[] Revisions(Prices prices, params Move[] moves) => Revisions(prices, moves, _ => true);

    /// <summary>Every move but adjustment. In a large model, each is tried as often as it has lately deserved.</summary>
    public Trial[] Restructurings(Prices prices)
    {
        double[] shares = yields.Shares();
        return Revisions(prices, [.. Moves.All.Where(move => move != Move.Adjust)], move => model.IsSmall || random.NextDouble() < model.Thoroughness * shares[(int)move]);
    }

    /// <summary>Makes every block due for every move.</summary>
    public void Forget()
    {
        foreach (Member member in model.Members)
        {
            member.Disturbance += 1e3 + member.Disturbance;
        }
    }

    private bool IsDue(Member member, Move move, Prices prices)
    {
        Attempt last = member.Attempts[(int)move];
        double disturbed = member.Disturbance - last.Disturbance;
        int variants = move switch
        {
            Move.Adjust or Move.Delete => 1,
            Move.Fork when model.MayHideCrossing => 6,
            Move.Regrow when model.IsSmall => 4,
            _ => model.IsSmall ? 2 : 1,
        };
        return !member.IsDeleted && (move < Move.Bend || prices.PerForm is not null)
            && (last.Count < variants || last.BreakEven > prices.PerBlock || disturbed > (move == Move.Adjust ? 4 * prices.Tolerance : RetryShare * prices.PerBlock));
    }

    private Trial[] Revisions(Prices prices, Move[] moves, Func<Move, bool> take)
    {
        Trial[] trials = [.. from member in model.Members from move in moves where IsDue(member, move, prices) && take(move) select Revision(member, move, prices)];
        random.Shuffle(trials);
        return trials;
    }

    private Trial Revision(Member member, Move move, Prices prices)
    {
        (double chance, int attempt) = (random.NextDouble(), member.Attempts[(int)move].Count);
        return new(
            () => !member.IsDeleted,
            draft => Moves.Try(move, member, attempt, draft, chance),
            verdict =>
            {
                // A committed adjustment has disturbed its own block, and is due again only if it is still moving.
                member.Attempts[(int)move] = new(member.Disturbance - verdict.Profit, verdict.BreakEven, attempt + 1);
                BestOffer = Math.Max(BestOffer, verdict.BreakEven);
                if (move != Move.Adjust)
                {
                    yields.Add(move, verdict.Profit / prices.PerBlock, verdict.Effort);
                }
            });
    }
}
