using System.Runtime.CompilerServices;
using Blockhead.Compute;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Tensor;

/// <summary>
/// Keeps <see cref="TensorSolver"/>'s unknowns physical by the interior-point method. The barrier is -ln det D - ln det(fastest·I - D) - ln(ceiling - ln S0),
/// tilted to be least where the voxel starts, and its weight falls from step to step. A lane that is not entered is left exactly as it was.
/// </summary>
internal sealed class TensorBarrier
{
    private const int Components = TensorFit.Components;

    /// <summary>The weight falls by this factor after each whole step. The loss ends within three times the last weight of its least.</summary>
    private const float Easing = 0.2f, LastWeight = 1e-3f;

    /// <summary>In µm²/ms from a limit. The weight falls no further within the first, and single precision allows no step within the second.</summary>
    private const float Near = 1e-4f, Touching = 1e-5f;

    /// <summary>The most of its way to a limit that one step may go.</summary>
    private const float Reach = 0.9f;

    private static readonly (int I, int J)[] Entries = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)];

    /// <summary>The inverses of D and of fastest·I - D, nine entries each.</summary>
    private readonly AlignedLanes inverses = new(18);

    private Lanes weight, previousWeight, fastest, ceiling, tilt, tiltOfS0, inverseHeadroom;

    public bool IsEntered => AnyPositive(weight);

    /// <summary>Whether a voxel's unknowns are within the limits already (Sylvester's criterion).</summary>
    public static bool Admits(ReadOnlySpan<float> d, Limits limits)
    {
        static bool IsPositive(double xx, double yy, double zz, double xy, double xz, double yz) =>
            xx > 0 && xx * yy > xy * xy && zz * (xx * yy - xy * xy) + 2 * xy * xz * yz > xx * yz * yz + yy * xz * xz;
        return IsPositive(d[0], d[1], d[2], d[3], d[4], d[5]) && IsPositive(limits.Fastest - d[0], limits.Fastest - d[1], limits.Fastest - d[2], -d[3], -d[4], -d[5])
            && d[^1] < limits.LogS0;
    }

    public bool Holds(int lane) => weight[lane] > 0;

    /// <summary>Starts a lane's path at an isotropic tensor.</summary>
    public void Enter(int lane, float diffusivity, float logS0, Limits limits, float firstWeight)
    {
        Lane(ref weight, lane) = Lane(ref previousWeight, lane) = firstWeight;
        Lane(ref fastest, lane) = limits.Fastest;
        Lane(ref ceiling, lane) = limits.LogS0;
        Lane(ref tilt, lane) = 1 / diffusivity - 1 / (limits.Fastest - diffusivity);
        Lane(ref tiltOfS0, lane) = 1 / (limits.LogS0 - logS0);
    }

    public void Leave(int lane) => Lane(ref weight, lane) = Lane(ref previousWeight, lane) = 0;

    /// <summary>Adds the barrier to the normal equations. Its curvature has the weight before, which makes a step follow the path and not overshoot it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<Lanes> normal, Span<Lanes> descent, ReadOnlySpan<Lanes> unknowns)
    {
        Span<Lanes> low = inverses.Row(0, 9), high = inverses.Row(1, 9);
        Invert(unknowns, Lanes.Zero, 1, low);
        Invert(unknowns, fastest, -1, high);
        for (int p = 0; p < Components; p++)
        {
            (int i, int j) = Entries[p];
            Lanes slope = low[3 * i + j] - high[3 * i + j];
            descent[p] += weight * (i == j ? slope - tilt : slope + slope);
            for (int q = 0; q <= p; q++)
            {
                (int k, int l) = Entries[q];
                Lanes curvature = low[3 * i + k] * low[3 * j + l] + low[3 * i + l] * low[3 * j + k] + high[3 * i + k] * high[3 * j + l] + high[3 * i + l] * high[3 * j + k];
                normal[WideCholesky.At(p, q)] += previousWeight * curvature * ((i == j ? 0.5f : 1) * (k == l ? 1 : 2));
            }
        }

        inverseHeadroom = IfGreater(weight, Lanes.Zero, 1f / (ceiling - unknowns[Components]), Lanes.Zero);
        descent[Components] += weight * (tiltOfS0 - inverseHeadroom);
        normal[WideCholesky.At(Components, Components)] += previousWeight * inverseHeadroom * inverseHeadroom;
    }

    /// <summary>Shortens the steps to stay within the limits and within <paramref name="longest"/>, and eases the weight. Returns the gain, which is infinite until a path has ended.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Restrain(Span<Lanes> steps, float longest, Lanes gain)
    {
        // A step is safe while its length in the barrier's own metric is under 1.
        Lanes rise = steps[Components] * inverseHeadroom, largest = Lanes.Zero, nearness = inverseHeadroom;
        Lanes length = Sqrt(Abs(SquaredLength(inverses.Row(0, 9), steps) + SquaredLength(inverses.Row(1, 9), steps) + rise * rise));
        foreach (Lanes step in steps)
        {
            largest = Max(largest, Abs(step));
        }

        for (int i = 0; i < 3; i++)
        {
            nearness += inverses[4 * i] + inverses[9 + 4 * i];
        }

        Lanes excess = Max(length * (1 / Reach), largest * (1 / longest));
        Lanes scale = IfGreater(Of(1 / Touching), nearness, 1f / Max(excess, 1), Lanes.Zero);
        foreach (ref Lanes step in steps)
        {
            step = IfGreater(weight, Lanes.Zero, step * scale, step);
        }

        Lanes next = IfGreater(Of(1 / Near), nearness, Min(weight, Max(weight * Easing, LastWeight)), weight);
        gain = IfGreater(weight, next, Of(float.PositiveInfinity), gain);
        (previousWeight, weight) = (weight, IfGreater(excess, Lanes.One, weight, next));
        return gain;
    }

    /// <summary>tr((A·Δ)²).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Lanes SquaredLength(ReadOnlySpan<Lanes> a, ReadOnlySpan<Lanes> d)
    {
        static (Lanes X, Lanes Y, Lanes Z) Row(ReadOnlySpan<Lanes> a, ReadOnlySpan<Lanes> d) =>
            (a[0] * d[0] + a[1] * d[3] + a[2] * d[4], a[0] * d[3] + a[1] * d[1] + a[2] * d[5], a[0] * d[4] + a[1] * d[5] + a[2] * d[2]);
        var (x, y, z) = (Row(a, d), Row(a[3..], d), Row(a[6..], d));
        return x.X * x.X + y.Y * y.Y + z.Z * z.Z + (x.Y * y.X + x.Z * z.X + y.Z * z.Y) * 2f;
    }

    /// <summary>Of shift·I + sign·D, through L·P·Lᵀ, since cofactors cancel where two eigenvalues are small. It is zero in lanes that are not entered.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Invert(ReadOnlySpan<Lanes> d, Lanes shift, float sign, Span<Lanes> inverse)
    {
        const float LeastPivot = Touching / 10;
        Lanes xy = d[3] * sign, xz = d[4] * sign, first = 1f / Max(d[0] * sign + shift, LeastPivot), yx = xy * first, zx = xz * first;
        Lanes yz = d[5] * sign - yx * xz, second = 1f / Max(d[1] * sign + shift - yx * xy, LeastPivot), zy = yz * second;
        Lanes third = 1f / Max(d[2] * sign + shift - zx * xz - zy * yz, LeastPivot), corner = yx * zy - zx;
        inverse[0] = first + yx * yx * second + corner * corner * third;
        inverse[1] = inverse[3] = -yx * second - corner * zy * third;
        inverse[2] = inverse[6] = corner * third;
        inverse[4] = second + zy * zy * third;
        inverse[5] = inverse[7] = -zy * third;
        inverse[8] = third;
        foreach (ref Lanes entry in inverse)
        {
            entry = IfGreater(weight, Lanes.Zero, entry, Lanes.Zero);
        }
    }

    /// <summary>A voxel's highest eigenvalue in µm²/ms, and its highest ln S0.</summary>
    public readonly record struct Limits(float Fastest, float LogS0);
}
