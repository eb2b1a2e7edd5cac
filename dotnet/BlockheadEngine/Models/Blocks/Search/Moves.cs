namespace Blockhead.Models.Blocks.Search;

internal enum Move
{
    Adjust,
    Delete,
    Merge,
    Split,
    Cleave,
    Fork,
    SwapFibre,
    Roll,
    Regrow,

    // The rest are for blocks that need not be cuboids.
    Bend,
    Round,
    Taper,
    Soften,
    Join,
    Seam,
}

/// <summary>The moves on a block of the model. Each leaves its edits on the draft, followed by a short refit.</summary>
internal static class Moves
{
    public static readonly Move[] All = Enum.GetValues<Move>();

    public static int Count => All.Length;

    /// <param name="attempt">How often the move was tried on this block before; it picks among the move's variants.</param>
    /// <param name="chance">A random number from 0 to 1, which decides everything else.</param>
    public static void Try(Move move, Member member, int attempt, Draft draft, double chance)
    {
        Block block = member.Block;
        int across = 1 + (attempt + (block.Size.Z > block.Size.Y ? 1 : 0)) % 2;
        double middle = 0.3 + 0.4 * chance;
        switch (move)
        {
            case Move.Adjust:
                draft.Replace(member, block, 6);
                break;
            case Move.Delete:
                Delete(member, draft);
                break;
            case Move.Merge:
                Merge(member, attempt, draft, other => Math.Abs(other.Fibre.Dot(block.Fibre)) > 0.8 ? Reshape.Merge(block, other) : null);
                break;
            case Move.Split:
                Divide(member, Reshape.Split(block, 0, middle), draft);
                break;
            case Move.Cleave:
                Divide(member, Reshape.Split(block, across, middle), draft);
                break;
            case Move.Fork:
                Divide(member, Reshape.Fork(ReadyToFork(block, attempt, draft.CurrentModel), 3 - across, 0.15 + 0.35 * chance), draft);
                break;
            case Move.SwapFibre:
                draft.Replace(member, Reshape.SwapFibre(block, across), 3);
                break;
            case Move.Roll:
                draft.Replace(member, Reshape.Roll(block, Math.PI * middle / 2), 6);
                break;
            case Move.Regrow:
                Regrow(member, attempt, draft, new((int)(chance * int.MaxValue)));
                break;
            case Move.Bend:
                Reform(member, block with { Form = block.Form with { BendY = block.Form.IsBent ? 0 : Form.Hint, BendZ = 0 } }, draft);
                break;
            case Move.Round when block.Form.IsRound || Math.Min(block.Size.Y, block.Size.Z) > draft.Refiner.Steps.SmallestRoundSide:
                Reform(member, Reshape.Rounded(block, block.Form.IsRound ? 0 : 0.9), draft);
                break;
            case Move.Taper:
                Reform(member, block with { Form = block.Form with { TaperY = block.Form.IsTapered ? 0 : Form.Hint, TaperZ = 0 } }, draft);
                break;
            case Move.Soften:
                Reform(member, block with { Form = block.Form with { Softness = block.Form.IsSoft ? 0 : draft.Refiner.Steps.UsualSoftness } }, draft);
                break;
            case Move.Seam when draft.CurrentModel.IsSmall:
                Seam(member, attempt, draft);
                break;
            case Move.Join:
                Merge(member, attempt, draft, other => Reshape.Join(block, other));
                break;
        }
    }

    /// <summary>The plane of a swallowed crossing need not be that of a face, so later attempts roll the block, by a golden share of a right angle each.</summary>
    private static Block ReadyToFork(Block block, int attempt, CurrentModel model) =>
        !model.IsSmall ? block
        : model.MayHideCrossing && attempt >= 2 ? Reshape.Roll(block with { Form = default }, attempt / 2 * 0.618 * Math.PI / 2)
        : block with { Form = default };

    private static void Delete(Member member, Draft draft)
    {
        draft.Delete(member);
        if (draft.Profit is < 0 and double profit && (profit > -2 * draft.Prices.PerBlock || draft.CurrentModel.IsSmall))
        {
            SettleWithNeighbours(member, draft);
        }
    }

    /// <summary>Refits a block with those that carry it on. Every other time, it first takes over the whole length of the shortest.</summary>
    private static void Seam(Member member, int attempt, Draft draft)
    {
        Block block = member.Block;
        Member? next = draft.CurrentModel.Neighbours(member).Where(other => Reshape.AreEndToEnd(block, other.Block, out _, out _)).MinBy(other => other.Block.Size.X);
        if (next is null)
        {
            return;
        }

        if (attempt % 2 == 1 && Reshape.AreEndToEnd(block, next.Block, out int side, out _))
        {
            draft.Delete(next);
            draft.Replace(member, Reshape.Lengthened(block, side, next.Block.Size.X), 4);
            draft.CurrentModel.Neighbours(next).Take(3).ToList().ForEach(draft.Loosen);
        }

        draft.Loosen(member);
        SettleWithNeighbours(member, draft);
    }

    /// <summary>Gives a block a freedom of form, or takes one away.</summary>
    private static void Reform(Member member, Block block, Draft draft)
    {
        draft.Replace(member, block, block.ParameterCount > member.Block.ParameterCount ? 8 : 3);
        if (draft.CurrentModel.IsSmall && draft.Profit < 0 && block.ParameterCount < member.Block.ParameterCount)
        {
            SettleWithNeighbours(member, draft);
        }
    }

    /// <param name="mergeWith">Null for a neighbour that does not suit.</param>
    private static void Merge(Member member, int attempt, Draft draft, Func<Block, Block?> mergeWith)
    {
        // Where three bundles cross, the signal is nearly isotropic, so a bundle's two arms may not even touch.
        Member[] neighbours = draft.CurrentModel.Neighbours(member);
        IEnumerable<Member> others = draft.CurrentModel.IsSmall ? neighbours.Union(draft.CurrentModel.Members.Where(other => other != member)) : neighbours.Take(12);
        (Member, Block?)[] choices = [.. others.Select(other => (other, mergeWith(other.Block))).Where(choice => choice.Item2 is not null).Take(3)];
        if (choices.Length == 0)
        {
            return;
        }

        (Member partner, Block? merged) = choices[attempt % choices.Length];
        draft.Delete(member);
        draft.Delete(partner);
        draft.Add(draft.Refine(merged!, Freedom.All, 8));
        if (draft.Profit is < 0 and double profit && (profit > -draft.Prices.PerBlock || draft.CurrentModel.IsSmall))
        {
            // Across a gap, what the merged block now covers is the partner's concern too.
            Array.ForEach(draft.CurrentModel.IsSmall && !neighbours.Contains(partner) ? draft.CurrentModel.Neighbours(partner) : [], draft.Loosen);
            SettleWithNeighbours(member, draft);
        }
    }

    private static void Divide(Member member, (Block First, Block Second) parts, Draft draft)
    {
        // Parts of a voxel or two cannot be told apart.
        if (member.Block.Volume < 4 * draft.CurrentModel.Canvas.Bricks.Region.Grid.VoxelVolume)
        {
            return;
        }

        draft.Delete(member);
        draft.Add(parts.First);
        draft.Add(parts.Second);
        draft.Settle(draft.CurrentModel.IsSmall ? 8 : 3, 4);
    }

    /// <summary>Clears a block, with some of its neighbours on later attempts, and grows new ones from other seeds in the space.</summary>
    private static void Regrow(Member member, int attempt, Draft draft, Random random)
    {
        bool small = draft.CurrentModel.IsSmall;
        List<Member> cleared = attempt % 2 == 0 ? [member] : [member, .. draft.CurrentModel.Neighbours(member).Take(small ? 8 : 1)];
        cleared.ForEach(draft.Delete);
        int[] space = [.. draft.Sketch.Touched];
        for (int grown = 0; grown <= cleared.Count && space.Length > 0; grown++)
        {
            Seed seed = Enumerable.Range(0, 6).Select(_ => Seeds.Best(draft.Sketch, space[random.Next(space.Length)], 0)).MaxBy(candidate => candidate.Score);
            Block block = Seeds.Grow(draft, seed);
            if (draft.Refiner.Worth < draft.Prices.Of(block))
            {
                break;
            }

            draft.Add(block);
            if (small && grown > 0 && draft.Settle(2, 4) > 0)
            {
                break;
            }
        }

        if (small)
        {
            SettleWithNeighbours(member, draft);
        }
    }

    private static void SettleWithNeighbours(Member member, Draft draft)
    {
        bool small = draft.CurrentModel.IsSmall;
        foreach (Member neighbour in draft.CurrentModel.Neighbours(member).Take(small ? 4 : 3))
        {
            draft.Loosen(neighbour);
        }

        draft.Settle(small ? 8 : 1, 4);
    }
}
