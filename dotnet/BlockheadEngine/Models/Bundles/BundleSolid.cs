using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>A bundle's part in one voxel.</summary>
/// <param name="Row">Of the head.</param>
/// <param name="Share">From 0 to 1. The surface is where it is a half.</param>
/// <param name="Weight">In the bundle's means: highest in its core.</param>
/// <param name="Own">The amount of the voxel's fibres that run the bundle's way.</param>
/// <param name="Progress">From 0 at the bundle's start to 1 at its end.</param>
internal readonly record struct Part(int Row, float Share, float Weight, float Own, float Progress, System.Numerics.Vector3 Direction);

/// <summary>A fitted bundle in the voxels of a head: as far as its lines reach, and the tissue is white matter.</summary>
internal sealed class BundleSolid
{
    /// <summary>The lines' density at which they fill half a voxel, and that below which they fill none of it.</summary>
    private const double HalfDensity = 0.2, LeastDensity = 0.02;

    /// <summary>Of the share's rise with the density: it goes from 0.1 to 0.9 across about a clinical voxel.</summary>
    private const double Steepness = 1.5;

    private readonly Head head;
    private readonly Dictionary<int, int> partOfVoxel = [];

    public BundleSolid(Vec3[][] lines, double[][] swells, Head head, FibreSpread spread, HeadMaps maps)
    {
        this.head = head;
        var field = new LineField(lines, head.Grid, swells);
        Vec3 first = head.ToVoxel(field.Box.OriginRas);
        List<Part> parts = [];
        foreach (int place in Region.Where(field.Box, place => field.Density(place) > LeastDensity).Voxels)
        {
            (int i, int j, int k) = field.Box.Locate(place);
            (i, j, k) = (i + (int)Math.Round(first.X), j + (int)Math.Round(first.Y), k + (int)Math.Round(first.Z));
            if (head.Grid.Contains(i, j, k) && head.RowOf[head.Grid.IndexOf(i, j, k)] is >= 0 and int row)
            {
                (double density, Vec3 direction) = (field.Density(place) - LeastDensity, field.Direction(place));
                double filled = 1 - Math.Pow(2, -Math.Pow(density / (HalfDensity - LeastDensity), Steepness));
                partOfVoxel[head.Region.Voxels[row]] = parts.Count;

                // A peak of weight would move with every small error of place, and a rim that is half grey matter must count for little.
                float white = maps.White[row], weight = (float)Math.Cbrt(density) * white * white;
                parts.Add(new(row, (float)filled * white, weight, spread.Along(row, direction), field.ProgressAt(place), direction.ToSingle()));
            }
        }

        Parts = [.. parts];
    }

    /// <summary>By ascending row.</summary>
    public Part[] Parts { get; }

    public RegionValues Shares => new(new(head.Grid, Array.ConvertAll(Parts, part => head.Region.Voxels[part.Row])), 1, Array.ConvertAll(Parts, part => part.Share));

    public double ShareAt(Vec3 ras)
    {
        double share = 0;
        Around(ras, (part, weight) => share += weight * Parts[part].Share);
        return share;
    }

    /// <summary>Visits the places in <see cref="Parts"/> around a point, with their trilinear weights.</summary>
    public void Around(Vec3 ras, Action<int, float> visit)
    {
        var corners = new Corners(head.Grid, head.ToVoxel(ras));
        for (int corner = 0; corner < Corners.Count; corner++)
        {
            if (corners.Weights[corner] > 0 && partOfVoxel.TryGetValue(corners.Voxels[corner], out int part))
            {
                visit(part, corners.Weights[corner]);
            }
        }
    }
}
