namespace Blockhead.Noise;

/// <summary>The distribution of a magnitude sample, in double precision. The Bessel functions are good to 1e-12, relatively.</summary>
internal static class Rician
{
    /// <summary>The density is zero at zero, so samples are raised to this many sigmas.</summary>
    public const double Floor = 1e-3;

    private const double AsymptoticFrom = 20;

    private static readonly double[] Reciprocals = [.. Enumerable.Range(0, 64).Select(k => 1.0 / k)];

    public static double NegLogLikelihood(double observed, double predicted, double sigma)
    {
        double y = Math.Max(observed / sigma, Floor), v = Math.Abs(predicted) / sigma;
        return (y - v) * (y - v) / 2 + Math.Log(sigma / (y * ScaledBessel(0, y * v)));
    }

    /// <summary>I1(z) / I0(z), for z ≥ 0.</summary>
    public static double BesselRatio(double z) => ScaledBessel(1, z) / ScaledBessel(0, z);

    /// <summary>The mean magnitude of a true signal, both in sigmas.</summary>
    public static double Mean(double signal)
    {
        double z = signal * signal / 4;
        return Math.Sqrt(Math.PI / 2) * ((1 + 2 * z) * ScaledBessel(0, z) + 2 * z * ScaledBessel(1, z));
    }

    /// <summary>exp(-z) I(z) of order 0 or 1: the power series for small z, Hankel's expansion for large.</summary>
    private static double ScaledBessel(int order, double z)
    {
        double term = 1, sum = 1;
        if (z < AsymptoticFrom)
        {
            for (int k = 1; term > 1e-14 * sum; k++)
            {
                term *= z * z / 4 * Reciprocals[k] * Reciprocals[k + order];
                sum += term;
            }

            return sum * Math.Exp(-z) * (order == 0 ? 1 : z / 2);
        }

        double step = 1 / (8 * z);
        for (int k = 1; Math.Abs(term) > 1e-14; k++)
        {
            term *= ((2 * k - 1) * (2 * k - 1) - 4 * order) * step * Reciprocals[k];
            sum += term;
        }

        return sum / Math.Sqrt(2 * Math.PI * z);
    }
}
