namespace Blockhead.Models.Blocks.Thesis;

/// <summary>The known universe (§3.2.1): every block that was ever in a model, under a number that never changes, and which of them are active.</summary>
internal sealed class Universe(Arena arena)
{
    private readonly List<Block> known = [];
    private readonly List<int> active = [];
    private readonly Dictionary<int, Stamp> stamps = [];
    private readonly List<int>?[] covering = new List<int>?[arena.Bricks.Count];

    public Objective Objective { get; } = new(arena);

    /// <summary>Ascending.</summary>
    public IReadOnlyList<int> Active => active;

    public Block this[int number] => known[number];

    public Stamp StampOf(int number) => stamps[number];

    /// <summary>Makes a block known and active, and returns its number.</summary>
    public int Append(Stamp stamp)
    {
        known.Add(stamp.Block);
        Activate(known.Count - 1, stamp);
        return known.Count - 1;
    }

    public void Deactivate(int number)
    {
        stamps.Remove(number, out Stamp? stamp);
        active.RemoveAt(active.BinarySearch(number));
        Array.ForEach(stamp!.Bricks, brick => covering[brick]!.Remove(number));
        Objective.Erase(stamp);
    }

    /// <summary>Goes back to an earlier active list.</summary>
    public void Restore(int[] earlier)
    {
        active.Where(number => Array.BinarySearch(earlier, number) < 0).ToList().ForEach(Deactivate);
        foreach (int number in earlier.Where(number => !stamps.ContainsKey(number)))
        {
            Activate(number, arena.Render(known[number]));
        }
    }

    /// <summary>The active blocks that overlap a voxel of the region or any of its neighbours, ascending.</summary>
    public int[] Around(int row) => [.. arena.Around(row).SelectMany(at => covering[at.Brick]?.Where(number => stamps[number].Covers(at.Brick, at.Lane)) ?? []).Distinct().Order()];

    private void Activate(int number, Stamp stamp)
    {
        stamps.Add(number, stamp);
        active.Insert(~active.BinarySearch(number), number);
        Array.ForEach(stamp.Bricks, brick => (covering[brick] ??= []).Add(number));
        Objective.Draw(stamp);
    }
}
