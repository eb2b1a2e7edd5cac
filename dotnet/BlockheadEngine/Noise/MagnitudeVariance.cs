namespace Blockhead.Noise;

/// <summary>A Rician magnitude's variance rises from 0.43 sigma² in air to sigma² in a strong signal (Koay and Basser, 2006).</summary>
internal static class MagnitudeVariance
{
    public const double InAir = 2 - Math.PI / 2;

    private const int StepsPerSigma = 16, TableSigmas = 16;

    /// <summary>The variance at evenly spaced mean magnitudes, both in units of sigma.</summary>
    private static readonly double[] Table = Tabulate();

    /// <summary>The sigma that agrees with the variances it implies. <paramref name="implied"/> takes a trial sigma, and returns the one that follows from it.</summary>
    public static double Settle(Func<double, double> implied)
    {
        // The first trial treats every signal as strong, which gives the least sigma; each round raises it.
        double sigma = 1e-100, before = 0;
        for (int round = 0; round < 50 && sigma > 1.001 * before; round++)
        {
            (before, sigma) = (sigma, implied(sigma));
        }

        return sigma;
    }

    /// <summary>The variance, in sigma², of a magnitude whose mean is so many sigmas.</summary>
    public static double At(double mean)
    {
        double place = mean > 0 ? Math.Min(mean * StepsPerSigma, Table.Length - 2) : 0;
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
