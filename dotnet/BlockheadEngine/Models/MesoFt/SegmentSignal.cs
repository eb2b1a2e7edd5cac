using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.MesoFt;

/// <summary>
/// The paper's equation 1, with one volume a lane. A voxel's "sums" are two runs of <see cref="Width"/> vectors:
/// the weighted sum of its segments' sticks, then that of their tensors.
/// </summary>
internal sealed class SegmentSignal
{
    /// <summary>One µm²/ms in mm²/s.</summary>
    public const double DiffusivityUnit = 1e-3;

    private const int X = 0, Y = 1, Z = 2, Decay = 3, Present = 4, Columns = 5;

    private readonly AlignedLanes table;

    public SegmentSignal(GradientTable gradients)
    {
        Width = (gradients.Count + Lanes.Count - 1) / Lanes.Count;
        table = new(Columns * Width);
        for (int volume = 0; volume < gradients.Count; volume++)
        {
            Vec3 g = gradients.DirectionsRas[volume];
            double decay = -gradients.BValues[volume] * DiffusivityUnit / Math.Log(2);
            LaneRows.Load([(float)g.X, (float)g.Y, (float)g.Z, (float)decay, 1], table.Row(volume / Lanes.Count, Columns), volume % Lanes.Count);
        }
    }

    public int Width { get; }

    public static Span<float> Floats(Span<Lanes> vectors) => MemoryMarshal.Cast<Lanes, float>(vectors);

    /// <summary>Writes <paramref name="sums"/> plus so much of a segment to <paramref name="result"/>, which may be the same place.</summary>
    public void Add(in SegmentState segment, float weight, ReadOnlySpan<Lanes> sums, Span<Lanes> result)
    {
        // The limit keeps the product of two factors clear of subnormal numbers.
        const float Lowest = -40;
        Lanes parallel = Of(segment.Parallel), perpendicular = Of(segment.Perpendicular), amount = Of(weight);
        for (int n = 0, width = Width; n < width; n++)
        {
            ReadOnlySpan<Lanes> row = table.Row(n, Columns);
            Lanes along = SquaredCosine(row, segment.Direction) * row[Decay];
            Lanes stick = amount * Exp2(Max(along * parallel, Lowest));
            result[n] = sums[n] + stick;
            result[width + n] = MulAdd(stick, Exp2(Max((row[Decay] - along) * perpendicular, Lowest)), sums[width + n]);
        }
    }

    /// <summary>The <paramref name="n"/>th vector of the signal of segments whose weights add up to <paramref name="weight"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Mix(ReadOnlySpan<Lanes> sums, float weight, Fractions fractions, int n) =>
        MulAdd(sums[n], Of(fractions.Axonal), MulAdd(sums[Width + n], Of(fractions.Extra), fractions.Restricted * weight)) * table[n * Columns + Present];

    /// <summary>Solves for S0, as a correction to <paramref name="guess"/> so that single precision is enough.</summary>
    public VoxelFit Fit(ReadOnlySpan<Lanes> target, ReadOnlySpan<Lanes> sums, float weight, Fractions fractions, float guess)
    {
        Lanes scale = Of(-guess / weight), squares = Lanes.Zero, overlap = Lanes.Zero, power = Lanes.Zero;
        for (int n = 0; n < target.Length; n++)
        {
            Lanes model = Mix(sums, weight, fractions, n), residual = MulAdd(model, scale, target[n]);
            squares = MulAdd(residual, residual, squares);
            overlap = MulAdd(residual, model, overlap);
            power = MulAdd(model, model, power);
        }

        float shared = Sum(overlap), correction = shared / (Sum(power) + 1e-20f);
        return new(weight, guess + correction * weight, Sum(squares) - correction * shared);
    }

    /// <summary>The product of a signal with the guide's fixed response, sin⁴ of the angle to the fibre.</summary>
    public float Correlate(ReadOnlySpan<Lanes> signal, Vector3 direction)
    {
        Lanes sum = Lanes.Zero;
        for (int n = 0; n < signal.Length; n++)
        {
            Lanes across = 1f - SquaredCosine(table.Row(n, Columns), direction);
            sum = MulAdd(across * across, signal[n], sum);
        }

        return Sum(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes SquaredCosine(ReadOnlySpan<Lanes> row, Vector3 direction)
    {
        Lanes cosine = MulAdd(row[X], Of(direction.X), MulAdd(row[Y], Of(direction.Y), row[Z] * direction.Z));
        return cosine * cosine;
    }
}
