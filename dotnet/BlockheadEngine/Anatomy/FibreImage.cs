using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Noise;
using MathNet.Numerics.LinearAlgebra;

namespace Blockhead.Anatomy;

/// <summary>
/// The form in which a head and a template are compared. A voxel has the tensor Σ f·d·dᵀ of its fibres, the size of that tensor's
/// traceless part, and how far they are known. Unlike FA, the tensor tells neighbouring bundles apart.
/// </summary>
internal static class FibreImage
{
    /// <summary>Between these two stand xx, yy, zz and √2 times xy, xz and yz, so that the product of two voxels is Frobenius's.</summary>
    public const int Size = 0, Known = 7, Width = 8;

    private const float Root2 = 1.41421356f;

    /// <summary>In mm: enough to keep noise from adding much to the size.</summary>
    private const double Blur = 1;

    /// <summary>In mm: a clinical voxel. Any movement of the head shows as anisotropy this near the brain's edge.</summary>
    private const double Rim = 3.1;

    public static float SizeOfOneFibre => MathF.Sqrt(2f / 3);

    /// <summary>A voxel that is wholly known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Pack(Mat3 tensor)
    {
        Vector256<float> voxel = Vector256.Create(0, (float)tensor.Row0.X, (float)tensor.Row1.Y, (float)tensor.Row2.Z, Root2 * (float)tensor.Row0.Y, Root2 * (float)tensor.Row0.Z, Root2 * (float)tensor.Row1.Z, 0);
        Vector256<float> traceless = Traceless(voxel);
        return voxel.WithElement(Size, MathF.Sqrt(Vector256.Dot(traceless, traceless))).WithElement(Known, 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mat3 Tensor(Vector256<float> voxel) =>
        new(new(voxel[1], voxel[4] / Root2, voxel[5] / Root2), new(voxel[4] / Root2, voxel[2], voxel[6] / Root2), new(voxel[5] / Root2, voxel[6] / Root2, voxel[3]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Traceless(Vector256<float> voxel) => voxel - Vector256.Create(0f, 1, 1, 1, 0, 0, 0, 0) * ((voxel[1] + voxel[2] + voxel[3]) / 3);

    /// <summary>Of a head: the degree-2 part of its weighted signal over the gain, with no trace. It is zero outside the brain, and known within the field of view.</summary>
    public static Volume Of(Head head, ParallelOptions parallel)
    {
        (RegionValues samples, GradientTable table) = (head.Samples, head.Gradients);
        Mat3[] basis = [Mat3.Diagonal(1, -1, 0), Mat3.Diagonal(1, 1, -2), .. Enumerable.Range(0, 3).Select(axis => Mixed(Mat3.Identity[axis], Mat3.Identity[(axis + 1) % 3]))];
        Matrix<double> solver = Matrix<double>.Build.DenseOfColumnArrays(basis.Select(part => table.LessShellMeans((_, g) => -g.Dot(part * g)))).PseudoInverse();
        Vector256<float>[] perSample = [.. Enumerable.Range(0, table.Count).Select(volume => Pack(basis.Select((part, n) => solver[n, volume] * part).Aggregate((a, b) => a + b)))];

        VoxelGrid grid = samples.Region.Grid;
        bool[] rim = Volume.Near(grid, [.. head.RowOf.Select((row, voxel) => row < 0 && head.View.Sees(grid.Locate(voxel)))], Rim, parallel);
        var image = new Volume(grid, Width);
        Parallel.For(0, samples.Region.Count, parallel, row =>
        {
            Vector256<float> sum = default;
            Span<float> signal = samples[row];
            for (int volume = 0; volume < signal.Length && !rim[samples.Region.Voxels[row]]; volume++)
            {
                sum += perSample[volume] * signal[volume];
            }

            (sum / head.Gain[row]).CopyTo(image[samples.Region.Voxels[row]]);
        });

        image = image.Blurred(Blur, parallel);
        Parallel.For(0, grid.VoxelCount, parallel, voxel =>
            (head.View.Sees(grid.Locate(voxel)) ? Pack(Tensor(Vector256.Create<float>(image[voxel]))) : default).CopyTo(image[voxel]));
        return image;
    }

    /// <summary>Scales an image in place, so that its strong fibres have a size of 1.</summary>
    public static Volume Normalised(Volume image)
    {
        float[] sizes = [.. Enumerable.Range(0, image.Grid.VoxelCount).Select(voxel => image[voxel][Size])];
        float mean = sizes.Average(), strong = (float)Math.Max(Quantile.Of(Array.FindAll(sizes, size => size > mean), 0.95), float.Epsilon);
        for (int at = 0; at < image.Values.Length; at++)
        {
            image.Values[at] /= at % Width == Known ? 1 : strong;
        }

        return image;
    }

    private static Mat3 Mixed(Vec3 a, Vec3 b) => Mat3.Outer(a, b) + Mat3.Outer(b, a);
}
