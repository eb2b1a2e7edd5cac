using System.Runtime.CompilerServices;
using Blockhead.Imaging;

namespace Blockhead.Compute;

/// <summary>The eight voxels around a point, with i varying fastest, and their trilinear weights. One beyond the grid has the weight zero.</summary>
internal struct Corners
{
    public const int Count = 8;

    public Eight<int> Voxels;
    public Eight<float> Weights;

    /// <param name="at">In voxel indices.</param>
    public Corners(VoxelGrid grid, Vec3 at)
    {
        (int i, float lowI, float highI, int stepI) = Along(at.X, grid.SizeI);
        (int j, float lowJ, float highJ, int stepJ) = Along(at.Y, grid.SizeJ);
        (int k, float lowK, float highK, int stepK) = Along(at.Z, grid.SizeK);
        int first = grid.IndexOf(i, j, k);
        for (int corner = 0; corner < Count; corner++)
        {
            Voxels[corner] = first + (corner & 1) * stepI + ((corner >> 1 & 1) * stepJ + (corner >> 2) * stepK * grid.SizeJ) * grid.SizeI;
            Weights[corner] = ((corner & 1) == 0 ? lowI : highI) * ((corner & 2) == 0 ? lowJ : highJ) * (corner < 4 ? lowK : highK);
        }
    }

    /// <summary>Beyond the grid, those of the nearest point in it.</summary>
    public static Corners Within(VoxelGrid grid, Vec3 at) => new(grid, Vec3.Min(Vec3.Max(at, Vec3.Zero), new(grid.SizeI - 1, grid.SizeJ - 1, grid.SizeK - 1)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Index, float Low, float High, int Step) Along(double at, int size) =>
        at >= 0 && at < size - 1 ? ((int)at, (float)((int)at + 1 - at), (float)(at - (int)at), 1)
        : at > -1 && at < size ? (at < 0 ? 0 : size - 1, (float)(at < 0 ? 1 + at : size - at), 0, 0)
        : (0, 0, 0, 0);

    [InlineArray(Count)]
    internal struct Eight<T>
    {
        private T first;
    }
}
