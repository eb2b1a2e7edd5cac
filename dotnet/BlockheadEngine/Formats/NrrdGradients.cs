using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>The gradient table in a DWI NRRD header, by NA-MIC's convention: the strongest entry has the nominal b-value, and the others their share of it.</summary>
internal static class NrrdGradients
{
    private const string BValueKey = "DWMRI_b-value";
    private const string GradientKey = "DWMRI_gradient_";
    private const string MatrixKey = "DWMRI_B-matrix_";
    private const string RepeatKey = "DWMRI_NEX_";

    public static bool ArePresent(NrrdHeader header) => header.Pairs.Keys.Any(IsEntry);

    public static GradientTable Read(NrrdHeader header, ICollection<string> warnings)
    {
        double nominalB = header.Numbers(BValueKey, header.Pairs.GetValueOrDefault(BValueKey) ?? throw header.Fault($"the header has gradients but no {BValueKey}"), 1)[0];
        var entries = new List<(double Weight, Vec3 Direction)>();
        foreach (string key in header.Pairs.Keys.Where(IsEntry).OrderBy(key => header.Integer(key, Suffix(key))))
        {
            long volume = header.Integer(key, Suffix(key));
            if (volume > entries.Count)
            {
                throw header.Fault($"the header has no gradient for volume {entries.Count} (counting from 0)");
            }

            long repeats = header.Integer(RepeatKey + Suffix(key), header.Pairs.GetValueOrDefault(RepeatKey + Suffix(key), "1"));
            if (repeats < 1 || entries.Count + (double)repeats > ImageLimits.MaxSize)
            {
                throw header.Fault($"{RepeatKey}{Suffix(key)} is {repeats}, which is impossible");
            }

            (double, Vec3) entry = ReadEntry(header, key);
            if (volume == entries.Count)
            {
                entries.AddRange(Enumerable.Repeat(entry, (int)repeats));
            }
            else if (volume < 0 || entries[(int)volume] != entry)
            {
                throw header.Fault($"{key} contradicts an earlier entry for volume {volume}");
            }
        }

        double strongest = entries.Max(entry => entry.Weight);
        if (strongest is > 0 and < 0.95)
        {
            warnings.Add($"{header.Name}: the longest gradient has norm {Math.Sqrt(strongest):G3}, not 1. It is given b={nominalB:G6}, as 3D Slicer does; "
                + $"if volumes were removed from this file, b={nominalB * strongest:G4} may be meant.");
        }

        Mat3 toRas = NrrdSpace.MeasurementToRas(header);
        return new([.. entries.Select(entry => entry.Weight > 0 ? nominalB * (entry.Weight / strongest) : 0)], [.. entries.Select(entry => toRas * entry.Direction)]);
    }

    private static bool IsEntry(string key) => key.StartsWith(GradientKey, StringComparison.Ordinal) || key.StartsWith(MatrixKey, StringComparison.Ordinal);

    private static string Suffix(string key) => key[(key.LastIndexOf('_') + 1)..];

    /// <summary>The weight is proportional to b: a gradient's squared norm, or a B-matrix's trace.</summary>
    private static (double Weight, Vec3 Direction) ReadEntry(NrrdHeader header, string key)
    {
        double[] n = header.Numbers(key, header.Pairs[key], key.StartsWith(GradientKey, StringComparison.Ordinal) ? 3 : 6);
        if (!n.All(double.IsFinite))
        {
            throw header.Fault($"{key} is not finite");
        }

        if (n is [var x, var y, var z])
        {
            return (x * x + y * y + z * z, new(x, y, z));
        }

        // The order is xx xy xz yy yz zz, with nothing doubled. A matrix without one leading direction is a trace image.
        (Vec3 values, Mat3 vectors) = new Mat3(new(n[0], n[1], n[2]), new(n[1], n[3], n[4]), new(n[2], n[4], n[5])).SymmetricEigen();
        if (values.Z < -0.05 * Math.Abs(values.X))
        {
            throw header.Fault($"{key} has a negative eigenvalue; it must be xx xy xz yy yz zz, with no entry doubled");
        }

        return (n[0] + n[3] + n[5], values.Y < 0.5 * values.X ? vectors.Row0 : Vec3.Zero);
    }
}
