using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>The rules that turn the entries of an FSL or MRtrix table into a <see cref="GradientTable"/>.</summary>
internal static class GradientEntries
{
    /// <summary>Unit vectors rounded to two decimals stay within this of length 1.</summary>
    private const double NormTolerance = 0.01;

    /// <summary>In s/mm², beyond any scanner: such a value is in other units.</summary>
    private const double LargestB = 1e6;

    public static GradientTable ToTable(string name, double[] bValues, Vec3[] vectorsRas, bool ignoreNorms, string normRemedy, ICollection<string> warnings)
    {
        Vec3[] vectors = [.. vectorsRas.Select((vector, i) => bValues[i] == 0 || (bValues[i] <= GradientTable.UnweightedLimit && !vector.IsFinite) ? Vec3.Zero : vector)];
        for (int volume = 0; volume < vectors.Length; volume++)
        {
            Scan.RequireUsableEntry(name, volume, bValues[volume], vectors[volume]);
        }

        bool Weighted(int volume) => bValues[volume] > GradientTable.UnweightedLimit && vectors[volume] != Vec3.Zero;
        double[] norms = [.. Enumerable.Range(0, vectors.Length).Where(Weighted).Select(volume => vectors[volume].Length)];
        bool farFromUnit = norms.Any(norm => Math.Abs(norm - 1) > NormTolerance);
        if (farFromUnit)
        {
            warnings.Add($"{name}: the gradient vectors have norms from {norms.Min():G3} to {norms.Max():G3}, not 1. " + (ignoreNorms
                ? "The b-values are kept as written."
                : $"Each b-value is scaled by its vector's squared norm; {normRemedy} keeps them as written."));
        }

        bool scale = farFromUnit && !ignoreNorms;
        double[] used = [.. bValues.Select((b, volume) => scale && Weighted(volume) ? b * vectors[volume].Dot(vectors[volume]) : b)];
        return used.Max() <= LargestB ? new(used, vectors) : throw new BadInputException(scale && bValues.Max() <= LargestB
            ? $"{name}: scaled by the vectors' squared norms, the b-values reach {used.Max():G3} s/mm². Use {normRemedy} to keep them as written."
            : $"{name}: the b-values reach {used.Max():G3}; they must be in s/mm².");
    }
}
