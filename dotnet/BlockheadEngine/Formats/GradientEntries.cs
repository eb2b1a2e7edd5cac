using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>The rules that turn the entries of an FSL or MRtrix table into a <see cref="GradientTable"/>.</summary>
internal static class GradientEntries
{
    /// <summary>Unit vectors rounded to two decimals stay within this of length 1.</summary>
    private const double NormTolerance = 0.01;

    /// <summary>Of a norm that stands for a b-value, which has its scanner's jitter as well as rounding.</summary>
    private const double RepeatTolerance = 0.02;

    /// <summary>In s/mm², beyond any scanner: such a value is in other units.</summary>
    private const double LargestB = 1e6;

    public static GradientTable ToTable(string name, double[] bValues, Vec3[] vectorsRas, bool ignoreNorms, string normRemedy, ICollection<string> warnings)
    {
        bValues = InUsualUnits(name, bValues, warnings);
        Vec3[] vectors = [.. vectorsRas.Select((vector, i) => bValues[i] == 0 || (bValues[i] <= GradientTable.UnweightedLimit && !vector.IsFinite) ? Vec3.Zero : vector)];
        for (int volume = 0; volume < vectors.Length; volume++)
        {
            Scan.RequireUsableEntry(name, volume, bValues[volume], vectors[volume]);
        }

        bool Weighted(int volume) => bValues[volume] > GradientTable.UnweightedLimit && vectors[volume] != Vec3.Zero;
        double[] norms = [.. Enumerable.Range(0, vectors.Length).Where(Weighted).Select(volume => vectors[volume].Length)];
        bool farFromUnit = norms.Any(norm => Math.Abs(norm - 1) > NormTolerance);

        // Some converters write each b, and also shorten its vector as if all had the largest.
        bool normsRepeatB = Enumerable.Range(0, vectors.Length).Where(Weighted).All(volume => Math.Abs(vectors[volume].Length - Math.Sqrt(bValues[volume] / bValues.Max())) <= RepeatTolerance);
        if (farFromUnit)
        {
            warnings.Add($"{name}: the gradient vectors have norms from {norms.Min():G3} to {norms.Max():G3}, not 1. " + (ignoreNorms ? "The b-values are kept as written."
                : normsRepeatB ? "They only repeat the b-values, which are kept as written."
                : $"Each b-value is scaled by its vector's squared norm; {normRemedy} keeps them as written."));
        }

        bool scale = farFromUnit && !ignoreNorms && !normsRepeatB;
        double[] used = [.. bValues.Select((b, volume) => scale && Weighted(volume) ? b * vectors[volume].Dot(vectors[volume]) : b)];
        return used.Max() <= LargestB ? new(used, vectors) : throw new BadInputException(scale && bValues.Max() <= LargestB
            ? $"{name}: scaled by the vectors' squared norms, the b-values reach {used.Max():G3} s/mm². Use {normRemedy} to keep them as written."
            : $"{name}: the b-values reach {used.Max():G3}; they must be in s/mm².");
    }

    /// <summary>Diffusion scans have a largest b of 100 to 30,000 s/mm², a range that no other unit's overlaps.</summary>
    private static double[] InUsualUnits(string name, double[] bValues, ICollection<string> warnings)
    {
        (string Name, double Factor)? unit = bValues.Max() switch
        {
            >= 0.1 and <= 30 when bValues.Min() < bValues.Max() / 2 && bValues.Count(b => b > 0) >= Scan.FewestDirections => ("ms/µm²", 1e3),
            >= 1e8 and <= 3e10 => ("s/m²", 1e-6),
            _ => null,
        };
        if (unit is not var (other, factor))
        {
            return bValues;
        }

        warnings.Add($"{name}: the largest b-value is {bValues.Max():G4}, so the units are taken to be {other}, which makes it {factor * bValues.Max():G5} s/mm². If that is wrong, so is every diffusivity: write the b-values in s/mm².");
        return Array.ConvertAll(bValues, b => factor * b);
    }
}
