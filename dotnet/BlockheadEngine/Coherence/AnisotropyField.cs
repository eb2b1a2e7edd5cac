using Blockhead.Imaging;

namespace Blockhead.Coherence;

/// <summary>A tensor in RAS without its trace, scaled by the voxel's mean weighted signal so that air counts for little.</summary>
/// <param name="Clarity">Its squared size over the squared misfit. Ghosts and the edges of a moving head are anisotropic too, but fit no tensor.</param>
internal sealed record Anisotropy(Mat3 Tensor, double Clarity)
{
    /// <summary>1 for equal tensors, and about 0 where they are unrelated or one is far smaller.</summary>
    public double AgreementWith(Anisotropy other) => Product(Tensor, other.Tensor) / Math.Max(Product(Tensor, Tensor), Product(other.Tensor, other.Tensor));

    /// <summary>The Frobenius product.</summary>
    public static double Product(Mat3 a, Mat3 b) => a.Row0.Dot(b.Row0) + a.Row1.Dot(b.Row1) + a.Row2.Dot(b.Row2);
}

/// <summary>Each voxel's anisotropy, by least squares on the logarithm of the lowest shells, fitted when first asked for.</summary>
internal sealed class AnisotropyField
{
    private const int MostUnweighted = 4, MostWeighted = 64;

    /// <summary>With fewer volumes than this beyond the unknowns, the misfit says nothing.</summary>
    private const int FewestSpare = 3;

    /// <summary>Of the voxel's mean weighted signal. The logarithm of a sample near zero would swamp the others.</summary>
    private const float FloorShare = 0.1f;

    private readonly float[][] volumes;
    private readonly int firstWeighted;

    // Orthonormal patterns of ln S over the volumes, each with the traceless tensor that it stands for.
    private readonly List<(double[] Pattern, Mat3 Tensor)> basis = [];

    private readonly Dictionary<int, Anisotropy?> fitted = [];

    /// <summary>Every weighted volume of the scan must have a direction.</summary>
    public AnisotropyField(Scan scan)
    {
        GradientTable table = scan.Gradients;
        int[] unweighted = [.. table.Shells.Where(shell => shell.IsUnweighted).SelectMany(shell => shell.Volumes).Take(MostUnweighted)];
        int[] chosen = [.. unweighted, .. table.WeightedVolumes.Take(MostWeighted)];
        firstWeighted = unweighted.Length;
        volumes = Array.ConvertAll(chosen, volume => scan.Image.Volumes[volume]);

        static Mat3 Mixed(int a, int b) => Mat3.Outer(Mat3.Identity[a], Mat3.Identity[b]) + Mat3.Outer(Mat3.Identity[b], Mat3.Identity[a]);
        AddToBasis(Array.ConvertAll(chosen, _ => 1.0), default);
        AddToBasis(Array.ConvertAll(chosen, volume => table.BValues[volume]), default);
        foreach (Mat3 tensor in (Mat3[])[Mat3.Diagonal(1, -1, 0), Mat3.Diagonal(1, 1, -2), Mixed(0, 1), Mixed(0, 2), Mixed(1, 2)])
        {
            AddToBasis(Array.ConvertAll(chosen, volume => -table.BValues[volume] * table.DirectionsRas[volume].Dot(tensor * table.DirectionsRas[volume])), tensor);
        }
    }

    /// <summary>Null where the voxel is blank, or has a sample that is not finite.</summary>
    public Anisotropy? this[int voxel] => fitted.TryGetValue(voxel, out Anisotropy? known) ? known : fitted[voxel] = Fit(voxel);

    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int n = 0; n < a.Length; n++)
        {
            sum += a[n] * b[n];
        }

        return sum;
    }

    /// <summary>Gram-Schmidt. A pattern that the table leaves free is skipped, as the trace is on one shell with no b=0.</summary>
    private void AddToBasis(double[] pattern, Mat3 tensor)
    {
        double whole = Math.Sqrt(Dot(pattern, pattern));
        foreach ((double[] earlier, Mat3 earlierTensor) in basis)
        {
            double overlap = Dot(pattern, earlier);
            tensor += -overlap * earlierTensor;
            for (int n = 0; n < pattern.Length; n++)
            {
                pattern[n] -= overlap * earlier[n];
            }
        }

        double length = Math.Sqrt(Dot(pattern, pattern));
        if (length > 1e-6 * whole)
        {
            basis.Add((Array.ConvertAll(pattern, value => value / length), 1 / length * tensor));
        }
    }

    private Anisotropy? Fit(int voxel)
    {
        Span<double> values = stackalloc double[volumes.Length];
        double level = 0;
        for (int n = 0; n < values.Length; n++)
        {
            values[n] = volumes[n][voxel];
            level += n < firstWeighted ? 0 : values[n];
        }

        level /= values.Length - firstWeighted;
        if (!(level > 0))
        {
            return null;
        }

        foreach (ref double value in values)
        {
            value = level * MathF.Log(Math.Max((float)(value / level), FloorShare));
        }

        Mat3 tensor = default;
        double power = Dot(values, values), misfit = power;
        foreach ((double[] pattern, Mat3 part) in basis)
        {
            double amount = Dot(values, pattern);
            tensor += amount * part;
            misfit -= amount * amount;
        }

        double size = Anisotropy.Product(tensor, tensor);
        return size > 0 && double.IsFinite(size) ? new(tensor, values.Length - basis.Count < FewestSpare ? size : size / Math.Max(misfit, 1e-9 * power)) : null;
    }
}
