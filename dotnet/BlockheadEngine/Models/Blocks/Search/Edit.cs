namespace Blockhead.Models.Blocks.Search;

/// <summary>One block's part in a move: added (no member), deleted (no new block) or changed.</summary>
internal readonly record struct Edit(Member? Member, Block? Old, Block? New)
{
    public int ExtraBlocks => (New is null ? 0 : 1) - (Old is null ? 0 : 1);

    public static Edit Adding(Block block) => new(null, null, block);

    public static Edit Deleting(Member member) => new(member, member.Block, null);
}
