using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks;

/// <summary>A solid and the bricks near it. Which of them it overlaps is known once the device has traced it.</summary>
internal sealed class Footprint(Solid solid, int[] near, double unit)
{
    private bool[]? overlaps;

    public Solid Solid => solid;

    public FlatSolid Flat { get; } = solid.Flatten(unit);

    public int[] Near => near;

    public bool IsTraced => overlaps is not null;

    /// <summary>The bricks that it overlaps, once traced.</summary>
    public int[] Covered { get; private set; } = [];

    /// <summary>Σ overlap, once traced.</summary>
    public double Inside { get; private set; }

    /// <param name="index">In <see cref="Near"/>.</param>
    public bool MayOverlap(int index) => overlaps?[index] ?? true;

    /// <param name="traced">The overlap in each of <see cref="Near"/>.</param>
    public void Record(ReadOnlySpan<Lanes> traced)
    {
        overlaps = new bool[near.Length];
        Lanes inside = Lanes.Zero;
        for (int index = 0; index < near.Length; index++)
        {
            overlaps[index] = Wide.AnyPositive(traced[index] - Flat.Faintest);
            inside += overlaps[index] ? traced[index] : Lanes.Zero;
        }

        (Covered, Inside) = ([.. near.Where((_, index) => overlaps[index])], Wide.Sum(inside));
    }
}
