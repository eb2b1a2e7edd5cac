using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>Links blocks into fascicles, and measures them.</summary>
internal static class Linker
{
    /// <summary>The same blocks, each with its owner's number, and the fascicles by falling volume times strength.</summary>
    public static (IReadOnlyList<Block> Blocks, IReadOnlyList<Fascicle> Fascicles) Link(BlockField field, GradientTable gradients, ParallelOptions parallel)
    {
        IReadOnlyList<Block> blocks = field.Blocks;
        field.FindTouching(parallel);
        double[] strengths = [.. blocks.Select(block => Strength(block.Tissue, gradients))];
        Route[] routes = [.. new Router(field, strengths, parallel).Routes()];
        Block[] owned = [.. blocks];
        for (int index = 0; index < routes.Length; index++)
        {
            routes[index].Owned.ForEach(block => owned[block] = blocks[block] with { Fascicle = index + 1 });
        }

        var fascicles = new Fascicle[routes.Length];
        Parallel.For(0, routes.Length, parallel, index => fascicles[index] = Measure(field, owned, routes[index]));
        return (owned, fascicles);
    }

    /// <summary>The signal across the fibres less that along them. The data determine it even where they do not determine S0, MD or FA.</summary>
    private static double Strength(Tissue tissue, GradientTable gradients) =>
        tissue.S0 * gradients.Shells.Sum(shell => Math.Exp(-shell.B * tissue.Radial) - Math.Exp(-shell.B * tissue.Axial));

    /// <summary>Blocks that overfill a voxel between them count for one voxel.</summary>
    private static double Volume(BlockField field, Route route) =>
        route.Owned.SelectMany(field.Of).GroupBy(cell => cell.Row).Sum(voxel => voxel.Sum(cell => field.VolumeOf(cell)) / Math.Max(1, voxel.Sum(cell => cell.Share)));

    private static Fascicle Measure(BlockField field, Block[] blocks, Route route)
    {
        CenterLine line = route.Line.Oriented();
        Cell[] own = [.. route.Owned.SelectMany(field.Of)];
        ILookup<int, Cell> sections = own.Concat(route.Trunk).ToLookup(cell => line.Nearest(cell.Position));
        return new(
            [.. route.Owned.Union(route.Trunk.Select(cell => cell.Block)).Order().Select(block => block + 1)],
            [.. line.Points.Select((position, point) => new Station(position, point * line.Spacing, Means(field, sections[point])))],
            Volume(field, route),
            Means(field, own),
            route.Trunk.GroupBy(cell => blocks[cell.Block].Fascicle).MaxBy(trunk => trunk.Sum(cell => cell.Share))?.Key ?? 0);
    }

    private static TissueMeans Means(BlockField field, IEnumerable<Cell> cells)
    {
        (TissueMeans Values, double Volume)[] parts = [.. cells.GroupBy(cell => cell.Block).Select(part => (TissueMeans.Of(field.Blocks[part.Key]), part.Sum(cell => field.VolumeOf(cell))))];
        double Mean(Func<TissueMeans, double> value)
        {
            (TissueMeans Values, double Volume)[] known = [.. parts.Where(part => !double.IsNaN(value(part.Values)))];
            return known.Length == 0 ? double.NaN : known.Sum(part => part.Volume * value(part.Values)) / known.Sum(part => part.Volume);
        }

        return new(Mean(values => values.Fa), Mean(values => values.Md), Mean(values => values.Ad), Mean(values => values.Rd));
    }
}
