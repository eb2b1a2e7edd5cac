using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Thesis;

internal enum MoveKind
{
    Delete,
    Split,
    Adjust,
    Merge,
    Add,
}

/// <param name="Blocks">Their numbers in the universe, ascending.</param>
/// <param name="Detail">The region's row for Add, the axis for Split, and the set of parameters for Adjust.</param>
internal sealed record ThesisMove(MoveKind Kind, int[] Blocks, int Detail = 0)
{
    public bool IsSameAs(ThesisMove other) => Kind == other.Kind && Detail == other.Detail && Blocks.AsSpan().SequenceEqual(other.Blocks);
}

/// <summary>Algorithm 3.1: a random move, with every choice uniform.</summary>
internal sealed class MovePicker(Universe universe, int regionVoxels, int firstWeighted, Random random)
{
    // Blocks are alike when their weighted signals, scaled to unit length, are this close. The thesis gives no rule.
    private const double AlikeWithin = 0.15;

    public ThesisMove Pick()
    {
        if (Heads() && universe.Active.Count > 0)
        {
            return OnOneBlock(universe.Active[random.Next(universe.Active.Count)]);
        }

        int row = random.Next(regionVoxels);
        List<List<int>> clusters = Cluster(universe.Around(row));
        if (clusters.Count == 0)
        {
            return new(MoveKind.Add, [], row);
        }

        int[] cluster = [.. clusters[random.Next(clusters.Count)]];
        if (cluster.Length == 1)
        {
            return OnOneBlock(cluster[0]);
        }

        if (Heads())
        {
            return new(Heads() ? MoveKind.Delete : MoveKind.Merge, cluster);
        }

        Vec3 middle = cluster.Aggregate(Vec3.Zero, (sum, number) => sum + universe[number].Center) / cluster.Length;
        int central = cluster.MinBy(number => (universe[number].Center - middle).Length);
        return new(MoveKind.Delete, Heads() ? [central] : [.. cluster.Where(number => number != central)]);
    }

    private bool Heads() => random.Next(2) == 0;

    private ThesisMove OnOneBlock(int number) => random.Next(3) switch
    {
        0 => new(MoveKind.Delete, [number]),
        1 => new(MoveKind.Split, [number], random.Next(3)),
        _ => new(MoveKind.Adjust, [number], Adjuster.RandomDimensions(random)),
    };

    /// <summary>Each block joins the first cluster whose first block it is like.</summary>
    private List<List<int>> Cluster(int[] numbers)
    {
        List<List<int>> clusters = [];
        foreach (int number in numbers)
        {
            if (clusters.Find(cluster => AreAlike(cluster[0], number)) is { } home)
            {
                home.Add(number);
            }
            else
            {
                clusters.Add([number]);
            }
        }

        return clusters;
    }

    private bool AreAlike(int first, int second)
    {
        (float[] a, float[] b) = (universe.StampOf(first).Signal, universe.StampOf(second).Signal);
        double aa = 0, ab = 0, bb = 0;
        for (int j = firstWeighted; j < a.Length; j++)
        {
            (aa, ab, bb) = (aa + (double)a[j] * a[j], ab + (double)a[j] * b[j], bb + (double)b[j] * b[j]);
        }

        return 2 - 2 * ab / Math.Sqrt(aa * bb) < AlikeWithin * AlikeWithin;
    }
}
