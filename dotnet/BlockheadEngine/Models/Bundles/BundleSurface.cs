using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>A bundle's surface, where its share is a half, with the direction of its lines at each triangle.</summary>
internal static class BundleSurface
{
    /// <summary>In mm: larger voxels are divided, to give triangles of about this side.</summary>
    private const double Facet = 1.75;

    public static Surface Of(Bundle bundle)
    {
        (RegionValues shares, Vec3 colour) = (bundle.Shares, bundle.Name.Colour);
        VoxelGrid grid = shares.Region.Grid;
        Vec3[] inside = [.. shares.Region.Voxels.Where((_, row) => shares.Values[row] > 0.5).Select(grid.CenterRas)];
        if (inside.Length == 0 || bundle.Lines.Length == 0)
        {
            return new(bundle.Path, bundle.Name.Words, [], [], [new(Surface.Fibres, [], Width: 3)], colour);
        }

        var coarse = new Volume(grid.Around(inside, margin: grid.Spacing.Length), 1);
        for (int row = 0; row < shares.Region.Count; row++)
        {
            coarse.Add(grid.CenterRas(shares.Region.Voxels[row]), shares[row]);
        }

        double Step(int axis) => 1.0 / Math.Max(1, (int)Math.Round(grid.Spacing[axis] / Facet));
        var fine = new Volume((grid with { VoxelToRas = grid.VoxelToRas * Mat3.Diagonal(Step(0), Step(1), Step(2)) }).Around(inside, margin: grid.Spacing.Length), 1);
        for (int voxel = 0; voxel < fine.Values.Length; voxel++)
        {
            fine.Values[voxel] = coarse.At(fine.Grid.CenterRas(voxel));
        }

        (Vec3[] points, int[] triangles) = IsoSurface.Of(fine, level: 0.5f);
        var field = new LineField(bundle.Lines, grid);
        float[] Flat(IEnumerable<Vec3> vectors) => [.. vectors.SelectMany(vector => (float[])[(float)vector.X, (float)vector.Y, (float)vector.Z])];
        float[] fibres = Flat(triangles.Chunk(3).Select(corners => field.Direction((points[corners[0]] + points[corners[1]] + points[corners[2]]) / 3)));
        return new(bundle.Path, bundle.Name.Words, Flat(points), triangles, [new(Surface.Fibres, fibres, Width: 3)], colour);
    }
}
