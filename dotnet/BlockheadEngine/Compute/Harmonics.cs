using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Compute;

/// <summary>
/// The real, orthonormal spherical harmonics of even degree, in MRtrix3's order and with its signs:
/// Y(l, m) is √2 P(l, |m|) times cos mφ for m &gt; 0 or sin |m|φ for m &lt; 0, and P has the Condon-Shortley phase.
/// </summary>
internal sealed class Harmonics
{
    // With Q = P / sin^m θ, Q(l, m) = rise·z·Q(l-1, m) - fall·Q(l-2, m), starting from Q(m, m).
    private readonly double[] starts, rises, falls;

    public Harmonics(int lmax)
    {
        Lmax = lmax;
        Count = CountFor(lmax);
        (starts, rises, falls) = (new double[lmax + 1], new double[(lmax + 1) * (lmax + 1)], new double[(lmax + 1) * (lmax + 1)]);
        (Degrees, Orders) = (new int[Count], new int[Count]);
        for (int m = 0; m <= lmax; m++)
        {
            starts[m] = m == 0 ? 1 / Math.Sqrt(4 * Math.PI) : -starts[m - 1] * Math.Sqrt((m == 1 ? 2 : 1) * (2 * m + 1.0) / (2 * m));
            for (int l = m + 1; l <= lmax; l++)
            {
                int at = m * (lmax + 1) + l;
                rises[at] = Math.Sqrt((4.0 * l * l - 1) / (l * l - m * m));
                falls[at] = l == m + 1 ? 0 : rises[at] / rises[at - 1];
            }

            for (int l = m + m % 2; l <= lmax; l += 2)
            {
                (Degrees[Index(l, m)], Degrees[Index(l, -m)], Orders[Index(l, m)], Orders[Index(l, -m)]) = (l, l, m, -m);
            }
        }
    }

    public int Lmax { get; }

    public int Count { get; }

    /// <summary>l for each coefficient.</summary>
    public int[] Degrees { get; }

    /// <summary>m for each coefficient.</summary>
    public int[] Orders { get; }

    public static int CountFor(int lmax) => (lmax + 1) * (lmax + 2) / 2;

    public static int Index(int l, int m) => l * (l + 1) / 2 + m;

    /// <summary>Every harmonic in a unit direction.</summary>
    public double[] At(Vec3 direction)
    {
        var values = new double[Count];
        double cos = 1, sin = 0;
        for (int m = 0; m <= Lmax; m++)
        {
            double q = starts[m], before = 0;
            for (int l = m; l <= Lmax; l++)
            {
                if (l > m)
                {
                    (q, before) = (rises[m * (Lmax + 1) + l] * direction.Z * q - falls[m * (Lmax + 1) + l] * before, q);
                }

                if (l % 2 == 0)
                {
                    values[Index(l, -m)] = q * sin;
                    values[Index(l, m)] = q * cos;
                }
            }

            (cos, sin) = (cos * direction.X - sin * direction.Y, sin * direction.X + cos * direction.Y);
        }

        return values;
    }

    /// <summary>Each lane's series in that lane's unit direction.</summary>
    public Lanes Sum(ReadOnlySpan<Lanes> coefficients, in WideVec3 direction)
    {
        Lanes total = Lanes.Zero, cos = Lanes.One, sin = Lanes.Zero, x = direction.X, y = direction.Y, z = direction.Z;
        for (int m = 0; m <= Lmax; m++)
        {
            Lanes q = Of((float)starts[m]), before = Lanes.Zero;
            for (int l = m; l <= Lmax; l++)
            {
                if (l > m)
                {
                    (q, before) = (MulAdd(z * (float)rises[m * (Lmax + 1) + l], q, before * -(float)falls[m * (Lmax + 1) + l]), q);
                }

                if ((l & 1) == 0)
                {
                    total = MulAdd(q, MulAdd(cos, coefficients[Index(l, m)], sin * coefficients[Index(l, -m)]), total);
                }
            }

            (cos, sin) = (cos * x - sin * y, MulAdd(sin, x, cos * y));
        }

        return total;
    }
}
