using MathNet.Numerics.LinearAlgebra;

namespace Blockhead.Noise;

/// <summary>Arithmetic on short rows of numbers.</summary>
internal static class Rows
{
    public static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    public static void AddScaled(double[] sum, double scale, double[] values)
    {
        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] += scale * values[i];
        }
    }

    public static double[] Unit(double[] values)
    {
        double length = Math.Sqrt(Dot(values, values));
        return Array.ConvertAll(values, value => value / length);
    }

    public static double[] Centered(double[] values)
    {
        double mean = values.Sum() / values.Length;
        return Array.ConvertAll(values, value => value - mean);
    }

    /// <summary>The dot products of every two rows.</summary>
    public static Matrix<double> Scatter(double[][] rows)
    {
        Matrix<double> scatter = Matrix<double>.Build.Dense(rows.Length, rows.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                scatter[i, j] = scatter[j, i] = Dot(rows[i], rows[j]);
            }
        }

        return scatter;
    }

    /// <summary>At most so many of the items, evenly spaced.</summary>
    public static int[] Spread(int[] items, int most) =>
        items.Length <= most ? items : [.. Enumerable.Range(0, most).Select(i => items[(int)((i + 0.5) * items.Length / most)])];
}
