using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Screening;

/// <summary>An image in large voxels, which have little noise, and in larger ones, which show a long move.</summary>
internal sealed record Pyramid(Volume Fine, Volume Coarse)
{
    /// <summary>In mm.</summary>
    public const double FineWidth = 5;

    /// <summary>Of a voxel. Without it, slopes between neighbours are too small and each step of an alignment too long.</summary>
    private const double Blur = 0.6;

    public static Pyramid Of(VoxelGrid grid, float[] samples, float ceiling)
    {
        Volume binned = Binned(grid, samples, ceiling, FineWidth);
        Volume coarse = Binned(binned.Grid, binned.Values, float.MaxValue, 2 * FineWidth);
        return new(Soft(binned), Soft(coarse));
    }

    public static Volume Soft(Volume binned) => binned.Blurred(spacing => Blur * spacing, Threads.One);

    /// <summary>Without what is smooth. The coil's gain slopes alike under any contrast, and would match wherever the head was.</summary>
    public static Volume Detail(Volume image)
    {
        Volume detail = Soft(image);
        for (int voxel = 0; voxel < detail.Values.Length; voxel++)
        {
            detail.Values[voxel] = image.Values[voxel] - detail.Values[voxel];
        }

        return detail;
    }

    /// <summary>The means of boxes of voxels about so many mm wide. Voxels that fill no box are dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Volume Binned(VoxelGrid grid, float[] samples, float ceiling, double width)
    {
        int Bin(double spacing, int size) => Math.Clamp((int)Math.Round(width / spacing), 1, size);
        (int wide, int deep, int high) = (Bin(grid.Spacing.X, grid.SizeI), Bin(grid.Spacing.Y, grid.SizeJ), Bin(grid.Spacing.Z, grid.SizeK));
        var binned = new Volume(
            new(grid.SizeI / wide, grid.SizeJ / deep, grid.SizeK / high, grid.VoxelToRas * Mat3.Diagonal(wide, deep, high), grid.ToRas(new Vec3(wide - 1, deep - 1, high - 1) / 2)), 1);
        var sums = new float[grid.SizeI];
        for (int row = 0; row < binned.Grid.SizeJ * binned.Grid.SizeK; row++)
        {
            (int k, int j) = Math.DivRem(row, binned.Grid.SizeJ);
            Array.Clear(sums);
            for (int part = 0; part < deep * high; part++)
            {
                Kernels.Add(sums, samples.AsSpan(grid.IndexOf(0, j * deep + part % deep, k * high + part / deep)), ceiling, 1f / (wide * deep * high));
            }

            Span<float> means = binned.Values.AsSpan(row * binned.Grid.SizeI, binned.Grid.SizeI);
            for (int part = 0; part < wide; part++)
            {
                for (int i = 0; i < means.Length; i++)
                {
                    means[i] += sums[i * wide + part];
                }
            }
        }

        return binned;
    }
}
