using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Drawing;

/// <summary>A coarse, smooth and pale solid around some tissue, to show where other solids lie in it.</summary>
internal static class Envelope
{
    /// <summary>Along the tissue's longest side, so the cost is the same for any voxels.</summary>
    private const int Cells = 44;

    /// <summary>In cells.</summary>
    private const double Blur = 0.8, Margin = 3;

    /// <summary>The same in any light: shading would distract, and would be most of a small picture's bytes.</summary>
    private static readonly Colour Pale = new(240, 240, 245);

    public static Solid Of(Region tissue)
    {
        VoxelGrid grid = tissue.Grid;
        var mask = new Volume(grid, 1);
        Vec3 low = new(grid.SizeI, grid.SizeJ, grid.SizeK), high = Vec3.Zero;
        foreach (int voxel in tissue.Voxels)
        {
            (int i, int j, int k) = grid.Locate(voxel);
            (mask.Values[voxel], low, high) = (1, Vec3.Min(low, new(i, j, k)), Vec3.Max(high, new(i, j, k)));
        }

        // A cell is no thicker than the tissue, or a single slice would fall between two.
        Vec3 one = new(1, 1, 1), voxels = Vec3.Max(high - low, Vec3.Zero) + one, spacing = grid.Spacing;
        double cell = Math.Max(voxels.X * spacing.X, Math.Max(voxels.Y * spacing.Y, voxels.Z * spacing.Z)) / Cells;
        double Step(int axis) => Math.Min(cell / spacing[axis], voxels[axis] / 2);
        int Count(int axis) => (int)(voxels[axis] / Step(axis) + 2 * Margin + 1);
        Mat3 steps = grid.VoxelToRas * Mat3.Diagonal(Step(0), Step(1), Step(2));
        var coarse = new Volume(new(Count(0), Count(1), Count(2), steps, grid.ToRas(low - one / 2) - steps * ((Margin - 0.5) * one)), 1);
        for (int place = 0; place < coarse.Values.Length; place++)
        {
            Vec3 at = mask.ToVoxel(coarse.Grid.CenterRas(place));
            (int i, int j, int k) = ((int)Math.Round(at.X), (int)Math.Round(at.Y), (int)Math.Round(at.Z));
            coarse.Values[place] = grid.Contains(i, j, k) ? mask.Values[grid.IndexOf(i, j, k)] : 0;
        }

        (Vec3[] points, int[] triangles) = IsoSurface.Of(coarse.Blurred(width => Blur * width, Threads.One), level: 0.5f);
        return new(Array.ConvertAll(points, point => point.ToSingle()), triangles, _ => Pale);
    }
}
