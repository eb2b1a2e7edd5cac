using System.Numerics;

namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// Decides what is worth trying. A move that failed is tried again only once its surroundings have changed,
/// or the price has fallen to where it would have paid, so the work goes where the model is still moving.
/// </summary>
internal sealed class Agenda(Assembly assembly, Workshop workshop, int seed)
{
    // The 95th percentile of a seed's score under noise.
    private const double FaintestSeed = 11;
    private const int SeedsPerBrick = 3;

    // How much change nearby, in prices of a block, makes a failed move worth another try.
    private const double Restir = 2;

    private readonly Random random = new(seed);
    private readonly Yields yields = new();
    private readonly Attempt[] sown = new Attempt[assembly.Canvas.Bricks.Count];
    private readonly int[] triedLanes = new int[assembly.Canvas.Bricks.Count];

    /// <summary>The highest price at which a trial since the last <see cref="Additions"/> would have added a block.</summary>
    public double BestOffer { get; private set; }

    public IEnumerable<Trial> Additions(Prices prices, int most)
    {
        BestOffer = 0;
        for (int brick = 0; brick < sown.Length; brick++)
        {
            if (assembly.Stir[brick] - sown[brick].Stir > Restir * prices.PerBlock || sown[brick].BreakEven > prices.PerBlock)
            {
                (sown[brick], triedLanes[brick]) = (new(assembly.Stir[brick], 0, 0), 0);
            }
        }

        int[] open = [.. Enumerable.Range(0, sown.Length).Where(brick => BitOperations.PopCount((uint)triedLanes[brick]) < SeedsPerBrick)];
        Seed[] seeds = workshop.Map(open.Length, prices, (index, draft) => Seeds.Best(draft.Sketch, open[index], triedLanes[open[index]]));
        double[] stirred = [.. assembly.Stir];
        bool Undisturbed(Seed seed) => assembly.Stir[seed.Brick] - stirred[seed.Brick] < seed.Score;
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
        return Revisions(prices, [.. Moves.All.Where(move => move != Move.Adjust)], move => assembly.IsSmall || random.NextDouble() < assembly.Thoroughness * shares[(int)move]);
    }

    /// <summary>Makes every block due for every move.</summary>
    public void Forget()
    {
        foreach (Member member in assembly.Members)
        {
            member.Stir += 1e3 + member.Stir;
        }
    }

    private bool IsDue(Member member, Move move, Prices prices)
    {
        Attempt last = member.Attempts[(int)move];
        double stirred = member.Stir - last.Stir;
        int variants = move switch
        {
            Move.Adjust or Move.Delete => 1,
            Move.Fork when assembly.MayHideCrossing => 6,
            Move.Regrow when assembly.IsSmall => 4,
            _ => assembly.IsSmall ? 2 : 1,
        };
        return !member.IsDeleted && (move < Move.Bend || prices.PerForm is not null)
            && (last.Count < variants || last.BreakEven > prices.PerBlock || stirred > (move == Move.Adjust ? 4 * prices.Tolerance : Restir * prices.PerBlock));
    }

    private Trial[] Revisions(Prices prices, Move[] moves, Func<Move, bool> take)
    {
        Trial[] trials = [.. from member in assembly.Members from move in moves where IsDue(member, move, prices) && take(move) select Revision(member, move, prices)];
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
                // A committed adjustment has stirred its own block, and is due again only if it is still moving.
                member.Attempts[(int)move] = new(member.Stir - verdict.Profit, verdict.BreakEven, attempt + 1);
                BestOffer = Math.Max(BestOffer, verdict.BreakEven);
                if (move != Move.Adjust)
                {
                    yields.Add(move, verdict.Profit / prices.PerBlock, verdict.Effort);
                }
            });
    }
}
