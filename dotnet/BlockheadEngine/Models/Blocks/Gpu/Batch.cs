using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks;

/// <summary>The jobs of many requests, gathered kernel by kernel. Result rows come back in the order in which they were asked for.</summary>
internal sealed class Batch(Scheme scheme)
{
    // Longer runs would lose digits, and leave a large block to a few threads.
    private const int PatchesPerReduction = 16;

    private readonly Dictionary<Footprint, int> solidIndices = [];
    private int firstLayer;

    public List<FlatSolid> Solids { get; } = [];

    public List<Layer> Layers { get; } = [];

    public List<Patch> Slabs { get; } = [];

    public List<Patch> Cuboids { get; } = [];

    public List<Patch> Curves { get; } = [];

    public List<Page> Scores { get; } = [];

    public List<Page> Commits { get; } = [];

    public List<Page> Inspections { get; } = [];

    public List<Projection> Projections { get; } = [];

    public List<Reduction> Reductions { get; } = [];

    public List<Renewal> Renewals { get; } = [];

    public int ScratchRows { get; private set; }

    public int ResultRows { get; private set; }

    public void Clear()
    {
        solidIndices.Clear();
        Array.ForEach<System.Collections.IList>([Solids, Layers, Slabs, Cuboids, Curves, Scores, Commits, Inspections, Projections, Reductions, Renewals], list => list.Clear());
        (firstLayer, ScratchRows, ResultRows) = (0, 0, 0);
    }

    /// <summary>Asks for the overlap in each brick near a solid.</summary>
    public void Trace(Footprint footprint)
    {
        foreach (int brick in footprint.Near)
        {
            Cover(footprint, brick, Scratch(PatchRow.PlainCount), withSlopes: false, Results(1));
        }
    }

    /// <summary>Adds a solid to the next page that is asked for.</summary>
    public void Lay(Footprint footprint, int brick, int sign)
    {
        int row = Scratch(PatchRow.PlainCount);
        Layers.Add(new(Cover(footprint, brick, row, withSlopes: false), row, sign));
    }

    public void Score(int brick) => Scores.Add(NextPage(brick, InspectionRow.ScoreCount));

    public void Commit(int brick) => Commits.Add(NextPage(brick, InspectionRow.ScoreCount + 1));

    public void Inspect(int brick) => Inspections.Add(NextPage(brick, InspectionRow.MeanSums + scheme.Shells.Length));

    public void Refresh(int brick, int steps) => Renewals.Add(new(brick, steps, Results(1 + scheme.Shells.Length)));

    /// <summary>Asks for two rows of losses for each brick near a solid, and then for the sums of the terms over runs of those bricks.</summary>
    /// <param name="lay">Lays down what else is in a brick.</param>
    public void Linearize(Footprint focus, TermSet terms, float byFibre, float stiffness, Action<Batch, int> lay)
    {
        int[] near = focus.Near;
        int first = Scratch(near.Length * PatchRow.Count);
        for (int index = 0; index < near.Length; index++)
        {
            int row = first + index * PatchRow.Count, solid = Cover(focus, near[index], row, withSlopes: true);
            lay(this, near[index]);
            Projections.Add(new(NextPage(near[index], 2), solid, row, byFibre, stiffness));
        }

        for (int index = 0; index < near.Length; index += PatchesPerReduction)
        {
            for (int row = 0; row < terms.RowCount; row++)
            {
                Reductions.Add(new(first + index * PatchRow.Count, Math.Min(PatchesPerReduction, near.Length - index), terms.First + row * Wide.Count, Results(1)));
            }
        }
    }

    /// <returns>The solid's place in <see cref="Solids"/>.</returns>
    private int Cover(Footprint footprint, int brick, int row, bool withSlopes, int result = -1)
    {
        if (!solidIndices.TryGetValue(footprint, out int solid))
        {
            solidIndices[footprint] = solid = Solids.Count;
            Solids.Add(footprint.Flat);
        }

        (footprint.Solid is SlabCuboid ? Slabs : footprint.Solid is ExactCuboid ? Cuboids : Curves).Add(new(solid, brick, row, withSlopes ? 1 : 0, result));
        return solid;
    }

    private Page NextPage(int brick, int results)
    {
        var page = new Page(brick, Scratch(1 + scheme.Count), firstLayer, Layers.Count - firstLayer, Results(results));
        firstLayer = Layers.Count;
        return page;
    }

    private int Scratch(int rows) => (ScratchRows += rows) - rows;

    private int Results(int rows) => (ResultRows += rows) - rows;
}
