using System.Runtime.Intrinsics;
using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>A bundle's lines as smooth fields on a box of the scan's grid: how dense they are, which way they run, and how far along they are.</summary>
internal sealed class LineField
{
    /// <summary>In mm: the whole blur of a line, that of sharing it among voxels included, so that it is the same on any grid.</summary>
    private const double Blur = 2.3;

    // A voxel is a FibreImage's, with the count of steps in place of what is known, and that times their progress in place of the size.
    private const int Steps = FibreImage.Known, Progress = FibreImage.Size;

    private readonly Volume sums;
    private readonly float typical;

    /// <param name="swells">For each point, the factor by which warps have swollen the tissue there. Lines that are parted then stand for more of it, and the solid grows with them.</param>
    public LineField(IReadOnlyList<Vec3[]> lines, VoxelGrid grid, double[][]? swells = null)
    {
        sums = new(grid.Around(lines.SelectMany(line => line), margin: 3 * Blur), FibreImage.Width);
        int parts = (int)Math.Ceiling(Definition.Step / 1.5 / Math.Min(grid.Spacing.X, Math.Min(grid.Spacing.Y, grid.Spacing.Z)));
        Span<float> packed = stackalloc float[FibreImage.Width];
        foreach ((int index, Vec3[] line) in lines.Index())
        {
            for (int end = 1; end < line.Length; end++)
            {
                Vec3 step = line[end] - line[end - 1];
                float weight = swells is null ? 1 : (float)(swells[index][end - 1] + swells[index][end]) / 2;
                (FibreImage.Pack(Mat3.Outer(step.Unit(), step.Unit())).WithElement(Progress, (end - 0.5f) / (line.Length - 1)) * weight).CopyTo(packed);
                for (int part = 0; part < parts; part++)
                {
                    sums.Add(line[end] - (part + 0.5) / parts * step, packed);
                }
            }
        }

        sums = sums.Blurred(spacing => Math.Sqrt(Math.Max(0, Blur * Blur - spacing * spacing / 6)), Threads.One);
        typical = lines.SelectMany(line => line).Average(point => sums.At(point, Steps)) + float.Epsilon;
    }

    public VoxelGrid Box => sums.Grid;

    /// <summary>1 where the lines are as dense as they are, on average, along themselves.</summary>
    public float Density(int voxel) => sums[voxel][Steps] / typical;

    /// <summary>From 0 at the lines' starts to 1 at their ends.</summary>
    public float ProgressAt(int voxel) => sums[voxel][Progress] / sums[voxel][Steps];

    public Vec3 Direction(int voxel) => MainAxis(FibreImage.Tensor(Vector256.Create<float>(sums[voxel])));

    public Vec3 Direction(Vec3 ras)
    {
        var corners = new Corners(Box, sums.ToVoxel(ras));
        Vector256<float> sum = default;
        for (int corner = 0; corner < Corners.Count; corner++)
        {
            sum += Vector256.Create<float>(sums[corners.Voxels[corner]]) * corners.Weights[corner];
        }

        return MainAxis(FibreImage.Tensor(sum));
    }

    /// <summary>Of a tensor with no negative eigenvalue. Its sixteenth power has little else left in it.</summary>
    private static Vec3 MainAxis(Mat3 tensor)
    {
        for (int squaring = 0; squaring < 4; squaring++)
        {
            tensor = 1 / (tensor.Row0.X + tensor.Row1.Y + tensor.Row2.Z + 1e-30) * tensor;
            tensor *= tensor;
        }

        return (tensor.Row0.X >= Math.Max(tensor.Row1.Y, tensor.Row2.Z) ? tensor.Row0 : tensor.Row1.Y >= tensor.Row2.Z ? tensor.Row1 : tensor.Row2).Unit();
    }
}
