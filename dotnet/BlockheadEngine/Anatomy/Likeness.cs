using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Anatomy;

/// <summary>What one point of the template asks of its place: the Gauss-Newton matrix and the downhill gradient of half its squared misfit, in RAS mm.</summary>
/// <param name="Product">Of the head's fibres and the template's. With the two squares, it sums to a correlation.</param>
internal readonly record struct Pull(Mat3 Stiffness, Vec3 Force, double Product, double HeadSquare, double TemplateSquare);

internal enum Compared
{
    /// <summary>Sizes and directions, with the slopes that a step needs.</summary>
    WithSlopes,

    /// <summary>The same, only for the correlation.</summary>
    Everything,

    /// <summary>Only for the correlation, and without the sizes, which agree between any two solids of one outline.</summary>
    Directions,
}

/// <summary>A head and a template under one blur, to be compared point by point. Nothing beyond the field of view counts.</summary>
internal sealed class Likeness
{
    /// <summary>A misfit of this size, that of a strong fibre, counts by half.</summary>
    private const float Outlier = 1;

    private readonly Volume head, template;
    private readonly Mat3 slopeToRas;

    /// <param name="blur">In mm.</param>
    public Likeness(Volume head, Volume template, double blur, ParallelOptions parallel)
    {
        (this.head, this.template) = (head.Coarsened(blur, parallel), template.Coarsened(blur, parallel));
        slopeToRas = this.head.RasToVoxel.Transposed();

        // The edge of the field of view must not look like the edge of the brain.
        foreach (ref Vector256<float> voxel in Voxels(this.head))
        {
            voxel = (voxel / Math.Max(voxel[FibreImage.Known], 1e-3f)).WithElement(FibreImage.Known, voxel[FibreImage.Known]);
        }

        Vector256<float> all = default;
        foreach (Vector256<float> voxel in Voxels(this.head))
        {
            all += voxel * voxel * Trust(voxel[FibreImage.Known]);
        }

        HeadSquare = (Vector256.Sum(all) - all[FibreImage.Known]) * this.head.Grid.VoxelVolume;
    }

    /// <summary>The integral of the head's squared fibres, over mm³.</summary>
    public double HeadSquare { get; }

    /// <summary>How much stronger the head's fibres are than the template's.</summary>
    public float Contrast { get; set; } = 1;

    /// <summary>How much sizes count where directions are known too.</summary>
    public float SizeWeight { get; init; } = 1;

    public Vector256<float> TemplateAt(Vec3 ras)
    {
        var corners = new Corners(template.Grid, template.ToVoxel(ras));
        Vector256<float> sum = default;
        for (int corner = 0; corner < Corners.Count; corner++)
        {
            sum += Voxels(template)[corners.Voxels[corner]] * corners.Weights[corner];
        }

        return sum;
    }

    /// <summary>A template's voxel as the head should show it: its fibres turned by the map's Jacobian, and without their trace.</summary>
    public static Vector256<float> Turned(Vector256<float> voxel, Mat3 jacobian)
    {
        Mat3 tensor = FibreImage.Tensor(voxel), turned = jacobian * tensor * jacobian.Transposed();
        double scale = (voxel[1] + voxel[2] + voxel[3]) / (turned.Row0.X + turned.Row1.Y + turned.Row2.Z + 1e-20);
        return FibreImage.Traceless(FibreImage.Pack(scale * turned)).WithElement(FibreImage.Size, voxel[FibreImage.Size]).WithElement(FibreImage.Known, voxel[FibreImage.Known]);
    }

    /// <param name="expected">From <see cref="Turned"/>.</param>
    public Pull PullAt(Vec3 ras, Vector256<float> expected, Compared compared)
    {
        Vec3 at = head.ToVoxel(ras);
        var corners = new Corners(head.Grid, at);
        Span<Vector256<float>> voxels = Voxels(head);
        Vector256<float> found = default;
        float within = 0;
        for (int corner = 0; corner < Corners.Count; corner++)
        {
            found += voxels[corners.Voxels[corner]] * corners.Weights[corner];
            within += corners.Weights[corner];
        }

        float trust = Trust(found[FibreImage.Known]);
        if (trust == 0)
        {
            return default;
        }

        // Where the template does not know its directions, only sizes are compared.
        float sizes = compared == Compared.Directions ? 0 : float.Lerp(1, SizeWeight, Math.Min(1, expected[FibreImage.Known]));
        Vector256<float> counted = Vector256.Create(expected[FibreImage.Known]).WithElement(FibreImage.Size, sizes).WithElement(FibreImage.Known, 0);
        (found, expected) = (found * counted / within, expected.WithElement(FibreImage.Size, sizes * expected[FibreImage.Size]).WithElement(FibreImage.Known, 0));
        var sums = new Pull(default, default, trust * Vector256.Dot(found, expected), trust * Vector256.Dot(found, found), trust * Vector256.Dot(expected, expected));
        if (compared != Compared.WithSlopes)
        {
            return sums;
        }

        Vector256<float> misfit = expected * Contrast - found;
        (Vector256<float> byI, Vector256<float> byJ, Vector256<float> byK) = Slopes(voxels, corners, at);
        Vector256<float> Along(Vec3 row) => (byI * (float)row.X + byJ * (float)row.Y + byK * (float)row.Z) * counted;
        (Vector256<float> x, Vector256<float> y, Vector256<float> z) = (Along(slopeToRas.Row0), Along(slopeToRas.Row1), Along(slopeToRas.Row2));

        // A lesion fits nothing, and must not drag its surroundings along (Cauchy's loss).
        double weight = trust / (1 + Vector256.Dot(misfit, misfit) / (Outlier * Outlier));
        (double xy, double xz, double yz) = (Vector256.Dot(x, y), Vector256.Dot(x, z), Vector256.Dot(y, z));
        return sums with
        {
            Stiffness = weight * new Mat3(new(Vector256.Dot(x, x), xy, xz), new(xy, Vector256.Dot(y, y), yz), new(xz, yz, Vector256.Dot(z, z))),
            Force = weight * new Vec3(Vector256.Dot(x, misfit), Vector256.Dot(y, misfit), Vector256.Dot(z, misfit)),
        };
    }

    /// <summary>From 0 at the edge of the field of view, where half of a blurred voxel is known, to 1 well within it.</summary>
    private static float Trust(float known) => Math.Clamp(2 * known - 1, 0, 1);

    private static Span<Vector256<float>> Voxels(Volume image) => MemoryMarshal.Cast<float, Vector256<float>>(image.Values.AsSpan());

    /// <summary>Of the trilinear interpolant, by voxel index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector256<float>, Vector256<float>, Vector256<float>) Slopes(Span<Vector256<float>> voxels, in Corners corners, Vec3 at)
    {
        (float i, float j, float k) = ((float)(at.X - Math.Floor(at.X)), (float)(at.Y - Math.Floor(at.Y)), (float)(at.Z - Math.Floor(at.Z)));
        Vector256<float> byI = default, byJ = default, byK = default;
        for (int corner = 0; corner < Corners.Count; corner++)
        {
            (float wi, float wj, float wk) = ((corner & 1) == 0 ? 1 - i : i, (corner & 2) == 0 ? 1 - j : j, corner < 4 ? 1 - k : k);
            Vector256<float> voxel = voxels[corners.Voxels[corner]];
            byI += voxel * (wj * wk * ((corner & 1) * 2 - 1));
            byJ += voxel * (wi * wk * ((corner & 2) - 1));
            byK += voxel * (wi * wj * ((corner >> 2) * 2 - 1));
        }

        return (byI, byJ, byK);
    }
}
