using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Compute;

/// <summary>
/// Harmonics on a <see cref="Hemisphere"/>, one series a lane. On a ring each harmonic is a constant times a wave in the azimuth,
/// so sums over directions split into short sums over waves and over rings.
/// </summary>
internal sealed class HarmonicGrid
{
    private readonly Harmonics harmonics;
    private readonly Hemisphere.Ring[] rings;

    // For each ring: the constants, the waves -lmax..lmax at its points, and the sums of its points against the waves -2·lmax..2·lmax.
    private readonly float[][] constants;
    private readonly WideMatrix[] synthesis, analysis;
    private readonly WavePair[] pairs;

    public HarmonicGrid(Harmonics harmonics, Hemisphere sphere)
    {
        (this.harmonics, rings, Sphere) = (harmonics, sphere.Rings, sphere);
        int lmax = harmonics.Lmax;
        float[] Constants(Vec3 first)
        {
            double[] values = harmonics.At(first);
            return [.. harmonics.Degrees.Select((l, i) => (float)values[Harmonics.Index(l, Math.Abs(harmonics.Orders[i]))])];
        }

        static double Wave(int m, int point, int count) => m < 0 ? Math.Sin(-m * Math.Tau * point / count) : Math.Cos(m * Math.Tau * point / count);
        constants = Array.ConvertAll(rings, ring => Constants(sphere.Directions[ring.First]));
        synthesis = Array.ConvertAll(rings, ring => new WideMatrix(ring.Count, 2 * lmax + 1, (point, wave) => Wave(wave - lmax, point, ring.Count)));
        analysis = Array.ConvertAll(rings, ring => new WideMatrix(4 * lmax + 1, ring.Count, (wave, point) => Wave(wave - 2 * lmax, point, ring.Count)));
        var found = new List<WavePair>();
        for (int low = -lmax; low <= lmax; low++)
        {
            for (int high = low; high <= lmax; high++)
            {
                found.Add(Pair(low, high));
            }
        }

        pairs = [.. found];
    }

    public Hemisphere Sphere { get; }

    /// <summary>How many vectors of scratch space the methods need.</summary>
    public int ScratchLength => rings.Length * (Waves + 1) + harmonics.Count;

    private int Waves => 4 * harmonics.Lmax + 1;

    /// <summary>The series in every direction.</summary>
    public void Evaluate(ReadOnlySpan<Lanes> coefficients, Span<Lanes> amplitudes, Span<Lanes> scratch)
    {
        int lmax = harmonics.Lmax;
        int[] orders = harmonics.Orders;
        Span<Lanes> waves = scratch[..(2 * lmax + 1)];
        for (int ring = 0; ring < rings.Length; ring++)
        {
            waves.Clear();
            float[] constant = constants[ring];
            for (int i = 0; i < constant.Length; i++)
            {
                ref Lanes wave = ref waves[lmax + orders[i]];
                wave = MulAdd(coefficients[i], Of(constant[i]), wave);
            }

            synthesis[ring].Multiply(waves, amplitudes[rings[ring].First..]);
        }
    }

    /// <summary>Sets a lower triangle to <paramref name="start"/> plus the sum over directions of weight·Y·Yᵀ.</summary>
    public void Gram(ReadOnlySpan<Lanes> weights, ReadOnlySpan<float> start, Span<Lanes> triangle, Span<Lanes> scratch)
    {
        int waves = Waves;
        Span<Lanes> sums = scratch[..(rings.Length * waves)], byRing = scratch.Slice(sums.Length, rings.Length), products = scratch[(sums.Length + rings.Length)..];
        for (int ring = 0; ring < rings.Length; ring++)
        {
            analysis[ring].Multiply(weights[rings[ring].First..], sums[(ring * waves)..]);
        }

        foreach (WavePair pair in pairs)
        {
            Lanes sign = Of(pair.Sign);
            for (int ring = 0, first = pair.First, second = pair.Second; ring < byRing.Length; ring++, first += waves, second += waves)
            {
                byRing[ring] = MulAdd(sums[second], sign, sums[first]);
            }

            pair.Constants.Multiply(byRing, products);
            int[] entries = pair.Entries;
            for (int i = 0; i < entries.Length; i++)
            {
                triangle[entries[i]] = products[i] + start[entries[i]];
            }
        }
    }

    /// <summary>The product of two waves is half the sum or difference of two others.</summary>
    private WavePair Pair(int low, int high)
    {
        int a = Math.Abs(low), b = Math.Abs(high), sum = a + b, gap = Math.Abs(a - b), lmax = harmonics.Lmax;
        (int first, int second, int sign) = low >= 0 ? (gap, sum, 1) : high < 0 ? (gap, sum, -1) : (-sum, -gap, Math.Sign(a - b));
        List<int> lefts = [], rights = [];
        for (int left = a + a % 2; left <= lmax; left += 2)
        {
            for (int right = low == high ? left : b + b % 2; right <= lmax; right += 2)
            {
                lefts.Add(Harmonics.Index(left, low));
                rights.Add(Harmonics.Index(right, high));
            }
        }

        int[] entries = [.. lefts.Select((i, n) => WideCholesky.At(Math.Max(i, rights[n]), Math.Min(i, rights[n])))];
        return new(first + 2 * lmax, second + 2 * lmax, sign, entries, new(entries.Length, rings.Length, (n, ring) => 0.5 * constants[ring][lefts[n]] * constants[ring][rights[n]]));
    }

    /// <summary>The entries of the triangle whose two harmonics have a given pair of orders.</summary>
    private sealed record WavePair(int First, int Second, float Sign, int[] Entries, WideMatrix Constants);
}
