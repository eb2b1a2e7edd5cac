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

    /// <summary>At most so many of the items, evenly spaced.</summary>
    public static int[] Spread(int[] items, int most) =>
        items.Length <= most ? items : [.. Enumerable.Range(0, most).Select(i => items[(int)((i + 0.5) * items.Length / most)])];
}
