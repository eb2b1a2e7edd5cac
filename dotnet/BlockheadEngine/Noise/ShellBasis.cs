using Blockhead.Imaging;
using static Blockhead.Noise.Rows;

namespace Blockhead.Noise;

/// <summary>The smooth functions of direction on one shell: even polynomials, which span the spherical harmonics, made orthonormal over its volumes.</summary>
internal sealed class ShellBasis
{
    private const int HighestDegree = 8, OutlineDegree = 4, LeastFreedom = 4;

    /// <summary>Above this b, white matter's signal is too sharp for degree 2.</summary>
    private const double SharpFromB = 1500;

    private readonly double[][] functions;
    private readonly int outlineCount;

    private ShellBasis(int[] volumes, double[][] functions, int outlineCount)
    {
        (Volumes, this.functions, this.outlineCount) = (volumes, functions, outlineCount);
        ResidualShares = [.. volumes.Select((_, i) => 1 - functions.Sum(function => function[i] * function[i]))];
        OutlineShare = (double)outlineCount / volumes.Length;
    }

    public int[] Volumes { get; }

    /// <summary>The degrees of freedom of a voxel's residual.</summary>
    public int Freedom => Volumes.Length - functions.Length;

    /// <summary>How much of each volume's variance stays in the residual.</summary>
    public double[] ResidualShares { get; }

    /// <summary>How much of a sample's variance gets into the outline.</summary>
    public double OutlineShare { get; }

    /// <summary>Of the highest degree that leaves a quarter of the volumes to the noise. Null where the shell has too few.</summary>
    public static ShellBasis? Of(Shell shell, GradientTable gradients)
    {
        Vec3[] directions = [.. shell.Volumes.Select(volume => gradients.DirectionsRas[volume])];
        var functions = new List<double[]>();
        int count = 0, outlineCount = 0, reached = 0;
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

            (count, reached) = (functions.Count, degree);
            outlineCount = degree <= OutlineDegree ? count : outlineCount;
        }

        return reached >= (shell.B > SharpFromB ? 4 : 2) ? new(shell.Volumes, [.. functions[..count]], outlineCount) : null;
    }

    /// <summary>The squared size of what the basis cannot express, and a low-degree outline of the samples, which has less noise than the full fit.</summary>
    public (double Residual, double[] Outline) Split(double[] samples)
    {
        double[] rest = [.. samples], outline = new double[samples.Length];
        for (int i = 0; i < functions.Length; i++)
        {
            double amount = Dot(functions[i], rest);
            AddScaled(rest, -amount, functions[i]);
            if (i < outlineCount)
            {
                AddScaled(outline, amount, functions[i]);
            }
        }

        return (Dot(rest, rest), outline);
    }

    /// <summary>Gram-Schmidt. Repeated directions, and the lower degrees, make some polynomials redundant.</summary>
    private static void AddIfNew(List<double[]> functions, double[] candidate)
    {
        double before = Dot(candidate, candidate);
        foreach (double[] function in functions.Concat(functions))
        {
            AddScaled(candidate, -Dot(function, candidate), function);
        }

        double after = Dot(candidate, candidate);
        if (after > 1e-12 * before)
        {
            functions.Add(Array.ConvertAll(candidate, value => value / Math.Sqrt(after)));
        }
    }
}
