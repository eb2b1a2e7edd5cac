namespace Blockhead.Noise;

/// <summary>A Rician magnitude's variance rises from 0.43 sigma² in air to sigma² in a strong signal (Koay and Basser, 2006).</summary>
internal static class MagnitudeVariance
{
    private const double InAir = 2 - Math.PI / 2;
    private const int StepsPerSigma = 16, TableSigmas = 16;

    /// <summary>The variance at evenly spaced mean magnitudes, both in units of sigma.</summary>
    private static readonly double[] Table = Tabulate();

    /// <summary>The sigma at which samples of these means have this variance, when each row counts by its weight.</summary>
    public static double ToSigma(double variance, double[][] means, double[] weights)
    {
        double sigma = Math.Sqrt(variance), before = 0, total = weights.Sum() * means[0].Length;
        for (int round = 0; round < 50 && sigma > 1.001 * before; round++)
        {
            double sum = 0;
            for (int row = 0; row < means.Length; row++)
            {
                foreach (double mean in means[row])
                {
                    sum += weights[row] * At(mean / sigma);
                }
            }

            (before, sigma) = (sigma, Math.Sqrt(variance / Math.Max(sum / total, InAir)));
        }

        return sigma;
    }

    private static double At(double mean)
    {
        double place = Math.Clamp(mean * StepsPerSigma, 0, Table.Length - 2);
        int below = (int)place;
        return double.Lerp(Table[below], Table[below + 1], place - below);
    }

    private static double[] Tabulate()
    {
        var table = new double[StepsPerSigma * TableSigmas];
        for (int step = 0; step < table.Length; step++)
        {
            double mean = (double)step / StepsPerSigma, low = 0, high = mean;
            for (int halving = 0; halving < 30; halving++)
            {
                double middle = (low + high) / 2;
                (low, high) = Rician.Mean(middle) < mean ? (middle, high) : (low, middle);
            }

            // No true mean is below that of air, but an estimated one can be. Carrying the slope on there lets its errors cancel.
            double belowAir = Math.Min(mean - Rician.Mean(0), 0);
            table[step] = belowAir < 0 ? Math.Max(InAir * (1 + 2 * belowAir / Rician.Mean(0)), 0) : low * low + 2 - mean * mean;
        }

        return table;
    }
}
