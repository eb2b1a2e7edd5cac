using Blockhead.Imaging;
using static Blockhead.Noise.Rows;

namespace Blockhead.Noise;

/// <summary>
/// The smooth functions on one shell, made orthonormal over its volumes: even polynomials of direction, which span the spherical harmonics,
/// and b itself where that varies.
/// </summary>
internal sealed class ShellBasis
{
    private const int HighestDegree = 8, OutlineDegree = 4, LeastFreedom = 4;

    /// <summary>Above this b, white matter's signal is too sharp for degree 2.</summary>
    private const double SharpFromB = 1500;

    /// <summary>In s/mm². A smaller range of b changes tissue's signal by about a percent or less.</summary>
    private const double LeastBRange = 12;

    /// <summary>Where the highest degree holds this many times the residual's power for each function, the next one may hold some of the residual.</summary>
    private const double SharpPower = 4;

    /// <summary>The logarithm's fit is believed where it leaves less than this share of the plain one's residual. Noise alone seldom makes them differ so.</summary>
    private const double ClearlyLess = 0.75;

    private readonly double[][] functions;
    private readonly double[] residualShares;
    private readonly int outlineCount, lowerCount;

    /// <param name="lowerCount">How many of the functions are not of the highest degree.</param>
    private ShellBasis(int[] volumes, double[][] functions, int outlineCount, int lowerCount)
    {
        (Volumes, this.functions, this.outlineCount, this.lowerCount) = (volumes, functions, outlineCount, lowerCount);
        residualShares = SharesLeftBy(functions);
        OutlineShare = (double)outlineCount / volumes.Length;
    }

    public int[] Volumes { get; }

    /// <summary>The degrees of freedom of a voxel's residual.</summary>
    public int Freedom => Volumes.Length - functions.Length;

    /// <summary>How much of a sample's variance gets into the outline.</summary>
    public double OutlineShare { get; }

    /// <summary>Of each weighted shell that has volumes to spare.</summary>
    public static IEnumerable<ShellBasis> OfShells(GradientTable gradients) =>
        gradients.WeightedShells.Select(shell => Of(shell, gradients)).OfType<ShellBasis>();

    /// <summary>What no smooth function expresses, and a low-degree outline of the samples, which has less noise than the full fit.</summary>
    public (Residual Residual, double[] Outline) Split(double[] samples)
    {
        double[] rest = [.. samples], outline = new double[samples.Length];
        double highest = 0;
        for (int i = 0; i < functions.Length; i++)
        {
            double amount = Dot(functions[i], rest);
            AddScaled(rest, -amount, functions[i]);
            highest += i < lowerCount ? 0 : amount * amount / (functions.Length - lowerCount);
            if (i < outlineCount)
            {
                AddScaled(outline, amount, functions[i]);
            }
        }

        var plain = new Residual(Dot(rest, rest), residualShares);
        return (highest > SharpPower * plain.Squares / Freedom && ResidualOfLogarithm(samples) is var less && less.Squares < ClearlyLess * plain.Squares ? less : plain, outline);
    }

    /// <summary>At most so many orthonormal weightings of the volumes in which every function of the basis is zero.</summary>
    public double[][] Unexplained(int most)
    {
        List<double[]> all = [.. functions];
        for (int volume = 0; volume < Volumes.Length && all.Count < functions.Length + most; volume++)
        {
            var single = new double[Volumes.Length];
            single[volume] = 1;
            AddIfNew(all, single);
        }

        return [.. all[functions.Length..]];
    }

    /// <summary>Of the highest degree that leaves a quarter of the volumes to the noise. Null where the shell has too few.</summary>
    private static ShellBasis? Of(Shell shell, GradientTable gradients)
    {
        Vec3[] directions = [.. shell.Volumes.Select(volume => gradients.DirectionsRas[volume])];
        double[] bOffsets = [.. shell.Volumes.Select(volume => gradients.BValues[volume] - shell.B)];
        var functions = new List<double[]>();
        AddIfNew(functions, Array.ConvertAll(directions, _ => 1.0));
        if (bOffsets.Max() - bOffsets.Min() > LeastBRange)
        {
            AddIfNew(functions, bOffsets);
        }

        int count = functions.Count, lowerCount = 0, outlineCount = 0, reached = 0;
        for (int degree = 2; degree <= HighestDegree; degree += 2)
        {
            for (int x = 0; x <= degree; x++)
            {
                for (int y = 0; x + y <= degree; y++)
                {
                    AddIfNew(functions, Array.ConvertAll(directions, g => Math.Pow(g.X, x) * Math.Pow(g.Y, y) * Math.Pow(g.Z, degree - x - y)));
                }
            }

            if (directions.Length - functions.Count < Math.Max(LeastFreedom, directions.Length / 4))
            {
                break;
            }

            (lowerCount, count, reached) = (count, functions.Count, degree);
            outlineCount = degree <= OutlineDegree ? count : outlineCount;
        }

        return reached >= (shell.B > SharpFromB ? 4 : 2) ? new(shell.Volumes, [.. functions[..count]], outlineCount, lowerCount) : null;
    }

    /// <summary>Gram-Schmidt. Repeated directions, and the lower degrees, make some polynomials redundant.</summary>
    private static void AddIfNew(List<double[]> functions, double[] candidate)
    {
        double before = Dot(candidate, candidate);
        for (int step = 0; step < 2 * functions.Count; step++)
        {
            double[] function = functions[step % functions.Count];
            AddScaled(candidate, -Dot(function, candidate), function);
        }

        if (Dot(candidate, candidate) > 1e-12 * before)
        {
            functions.Add(Unit(candidate));
        }
    }

    /// <summary>What is left by the same functions in the exponent, where a sharp signal is smooth. Weighting by the samples gives each one's error its true size.</summary>
    private Residual ResidualOfLogarithm(double[] samples)
    {
        var weighted = new List<double[]>(functions.Length);
        foreach (double[] function in functions)
        {
            double[] scaled = [.. function];
            for (int i = 0; i < scaled.Length; i++)
            {
                scaled[i] *= samples[i];
            }

            AddIfNew(weighted, scaled);
        }

        double[] rest = Array.ConvertAll(samples, sample => sample > 0 ? sample * Math.Log(sample) : 0);
        weighted.ForEach(function => AddScaled(rest, -Dot(function, rest), function));
        return new(Dot(rest, rest), SharesLeftBy([.. weighted]));
    }

    private double[] SharesLeftBy(double[][] orthonormal) => [.. Volumes.Select((_, i) => 1 - orthonormal.Sum(function => function[i] * function[i]))];

    /// <param name="Shares">How much of each volume's variance stays in it.</param>
    public readonly record struct Residual(double Squares, double[] Shares);
}
