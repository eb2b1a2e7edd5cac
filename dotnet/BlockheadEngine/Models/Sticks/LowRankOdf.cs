using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Sticks;

/// <summary>
/// Approximates an order-4 ODF, as a symmetric tensor T, by a sum of w·v⊗v⊗v⊗v with w ≥ 0 (Schultz and Seidel 2008).
/// Each term in turn climbs towards the best rank-one approximation of what the others leave.
/// </summary>
internal sealed class LowRankOdf
{
    private const int Sweeps = 40;

    /// <summary>These keep the power iteration from swinging where the tensor is not positive.</summary>
    private const float RelativeShift = 0.25f, LeastShift = 0.05f;

    // T's 15 different entries, by how often x and y stand among their indices.
    private static readonly (int X, int Y)[] Powers = [.. Enumerable.Range(0, 5).SelectMany(x => Enumerable.Range(0, 5 - x).Select(y => (x, y)))];
    private static readonly System.Numerics.Vector3[] Candidates;
    private static readonly WideMatrix ToEntries, ToCandidates;

    private readonly Lanes[] entries = new Lanes[Powers.Length], amplitudes = new Lanes[Candidates.Length];

    static LowRankOdf()
    {
        Vec3[] axes = new Hemisphere(6).Directions;
        double[][] harmonics = Array.ConvertAll(axes, SticksScheme.Harmonics.At);
        Candidates = Array.ConvertAll(axes, axis => axis.ToSingle());
        ToCandidates = new(axes.Length, Powers.Length, (axis, i) => harmonics[axis][i]);
        double[][] columns = EntriesOfHarmonics();
        ToEntries = new(Powers.Length, Powers.Length, (entry, i) => columns[i][entry]);
    }

    public void Load(ReadOnlySpan<Lanes> odf)
    {
        ToEntries.Multiply(odf, entries);
        ToCandidates.Multiply(odf, amplitudes);
    }

    /// <summary>Turns the approximation of one rank less into that of <paramref name="rank"/>.</summary>
    public void Extend(ref WideSticks terms, int rank)
    {
        terms.Axes[rank - 1] = LargestRemainder(terms, rank - 1);
        for (int sweep = 0; sweep < (rank == 1 ? Sweeps / 4 : Sweeps); sweep++)
        {
            for (int term = rank - 1; term >= 0; term--)
            {
                Climb(ref terms, term, rank);
            }
        }
    }

    /// <summary>
    /// Each harmonic as a tensor. The part of v⊗4 with degree l is a(l)·Σ Y(v)·Y, where a is the lobe's Funk-Hecke factor,
    /// so the tensor of Y is the integral of Y(v)·v⊗4 / a(l). Five heights and nine azimuths integrate degree 8 exactly.
    /// </summary>
    private static double[][] EntriesOfHarmonics()
    {
        const int Azimuths = 9;
        double inner = Math.Sqrt(5 - 2 * Math.Sqrt(10.0 / 7)) / 3, outer = Math.Sqrt(5 + 2 * Math.Sqrt(10.0 / 7)) / 3, root = 13 * Math.Sqrt(70);
        double[][] columns = [.. Powers.Select(_ => new double[Powers.Length])];
        foreach ((double z, double weight) in new[] { (0, 64.0 / 225), (inner, (322 + root) / 900), (outer, (322 - root) / 900) })
        {
            for (int azimuth = 0; azimuth < Azimuths; azimuth++)
            {
                (double sin, double cos) = Math.SinCos(Math.Tau * azimuth / Azimuths);
                var v = new Vec3(cos * Math.Sqrt(1 - z * z), sin * Math.Sqrt(1 - z * z), z);
                double[] harmonics = SticksScheme.Harmonics.At(v);
                for (int i = 0; i < columns.Length; i++)
                {
                    double share = weight / Azimuths * harmonics[i] / StickKernel.LobeIntegral(SticksScheme.Harmonics.Degrees[i]);
                    for (int entry = 0; entry < Powers.Length; entry++)
                    {
                        (int x, int y) = Powers[entry];
                        columns[i][entry] += share * Math.Pow(v.X, x) * Math.Pow(v.Y, y) * Math.Pow(v.Z, 4 - x - y);
                    }
                }
            }
        }

        return columns;
    }

    private WideVec3 LargestRemainder(in WideSticks terms, int count)
    {
        Lanes largest = Of(float.MinValue);
        var best = new WideVec3(new Vec3(0, 0, 1));
        for (int index = 0; index < Candidates.Length; index++)
        {
            System.Numerics.Vector3 axis = Candidates[index];
            Lanes rest = amplitudes[index];
            for (int term = 0; term < count; term++)
            {
                Lanes cosine = terms.Axes[term].Dot(axis), square = cosine * cosine;
                rest -= terms.Weights[term] * square * square;
            }

            best = new(IfGreater(rest, largest, Of(axis.X), best.X), IfGreater(rest, largest, Of(axis.Y), best.Y), IfGreater(rest, largest, Of(axis.Z), best.Z));
            largest = Max(largest, rest);
        }

        return best;
    }

    /// <summary>One step of the shifted power iteration: the weight becomes R·v⁴ and the axis moves towards R·v³, for the remainder R.</summary>
    private void Climb(ref WideSticks terms, int term, int rank)
    {
        WideVec3 v = terms.Axes[term], pull = Contract(v);
        for (int other = 0; other < rank; other++)
        {
            if (other != term)
            {
                ref WideVec3 u = ref terms.Axes[other];
                Lanes cosine = u.Dot(v), share = -terms.Weights[other] * cosine * cosine * cosine;
                pull = new(MulAdd(share, u.X, pull.X), MulAdd(share, u.Y, pull.Y), MulAdd(share, u.Z, pull.Z));
            }
        }

        Lanes height = pull.Dot(v), weight = terms.Weights[term] = Max(height, 0), shift = MulAdd(weight, Of(1 + RelativeShift), LeastShift) - height;
        terms.Axes[term] = WideSticks.Unit(MulAdd(shift, v.X, pull.X), MulAdd(shift, v.Y, pull.Y), MulAdd(shift, v.Z, pull.Z));
    }

    /// <summary>T·v³. Entries with no x begin at 0, with one x at 5, and then at 9, 12 and 14.</summary>
    private WideVec3 Contract(in WideVec3 v)
    {
        Lanes x = v.X, y = v.Y, z = v.Z, xx = x * x, yy = y * y, zz = z * z;
        ReadOnlySpan<Lanes> cubes = [zz * z, y * zz * 3, yy * z * 3, yy * y, x * zz * 3, x * y * z * 6, x * yy * 3, xx * z * 3, xx * y * 3, xx * x];
        ReadOnlySpan<byte> withX = [5, 6, 7, 8, 9, 10, 11, 12, 13, 14], withZ = [0, 1, 2, 3, 5, 6, 7, 9, 10, 12];
        Lanes sumX = Lanes.Zero, sumY = Lanes.Zero, sumZ = Lanes.Zero;
        for (int i = 0; i < cubes.Length; i++)
        {
            sumX = MulAdd(cubes[i], entries[withX[i]], sumX);
            sumY = MulAdd(cubes[i], entries[withZ[i] + 1], sumY);
            sumZ = MulAdd(cubes[i], entries[withZ[i]], sumZ);
        }

        return new(sumX, sumY, sumZ);
    }
}
