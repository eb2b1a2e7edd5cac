using System.Numerics;
using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Sticks;

/// <summary>
/// Levenberg-Marquardt least squares for a ball and sticks, each lane with its own damping and its own end.
/// The unknowns are the ball's weight, ln d, and for each stick its weight and two turns. No weight goes below zero.
/// </summary>
/// <param name="freeMeans">Gives each shell a free mean, so that only what depends on direction is fitted.</param>
internal sealed class SticksRefiner(SticksScheme scheme, bool freeMeans = false)
{
    public const int MostSteps = 80;

    private const int SettlingSteps = 3;

    private const int MostUnknowns = 2 + 3 * SticksFit.MostSticks, MostPairs = MostUnknowns * (MostUnknowns + 1) / 2;
    private const float FirstDamping = 0.02f, LeastDamping = 1e-5f, MostDamping = 1e4f, LongestStep = 0.5f;

    /// <summary>As a share of the misfit.</summary>
    private const float NegligibleGain = 1e-5f;

    /// <summary>A stick without weight could never turn again, so a step leaves it this share of its weight, and no less than the least.</summary>
    private const float LeastKept = 0.3f, LeastStick = 1e-3f;

    /// <summary>Added to the diagonal that scales the damping, so that a faint stick does not spin.</summary>
    private const float Ridge = 0.01f;

    /// <summary>The tangent of 15°.</summary>
    private const float HalfSplit = 0.268f;

    // A row of derivatives for each unknown, and then the residuals.
    private readonly AlignedLanes rows = new((MostUnknowns + 1) * scheme.Count);

    // The lower triangle of the normal equations, followed by their right-hand side.
    private readonly AlignedLanes normal = new(MostPairs + MostUnknowns), work = new(MostPairs + MostUnknowns);

    public static int Unknowns(int sticks) => 2 + 3 * sticks;

    /// <summary>Improves the lanes in which <paramref name="active"/> is positive, and sets the misfits of all.</summary>
    public void Refine(ReadOnlySpan<Lanes> samples, ref WideSticks fit, int sticks, Lanes active, int mostSteps)
    {
        int unknowns = Unknowns(sticks);
        Lanes damping = Of(FirstDamping);
        Linearise(samples, ref fit, sticks);
        KeepNormalEquations(unknowns, Lanes.One);
        for (int step = 0; step < mostSteps && AnyPositive(active); step++)
        {
            WideSticks trial = Step(fit, sticks, damping);
            Linearise(samples, ref trial, sticks);
            Lanes gain = fit.Misfit - trial.Misfit, better = IfGreater(gain, Lanes.Zero, active, Lanes.Zero);
            fit.Take(trial, better);
            KeepNormalEquations(unknowns, better);

            // A small gain under heavy damping is not yet the end.
            active = IfGreater(fit.Misfit * NegligibleGain / (damping + 1f), Abs(gain), Lanes.Zero, active);
            damping = Clamp(IfGreater(gain, Lanes.Zero, damping * 0.3f, damping * 6), LeastDamping, MostDamping);
            active = IfGreater(Of(MostDamping), damping, active, Lanes.Zero);
        }
    }

    /// <summary>
    /// A second start. Order 4 can merge a narrow crossing and spend a term on noise, so the weakest stick is given up
    /// and the one whose residuals most look like a fan is split along that fan.
    /// </summary>
    public WideSticks Split(ReadOnlySpan<Lanes> samples, WideSticks fit, int sticks)
    {
        fit.SortByWeight(sticks);
        int kept = sticks - 1;
        fit.Ball += fit.Weights[kept];
        fit.Weights[kept] = Lanes.Zero;
        Refine(samples, ref fit, kept, Lanes.One, SettlingSteps);
        Linearise(samples, ref fit, kept);
        WideSticks best = fit;
        Lanes most = Of(float.MinValue);
        for (int stick = 0; stick < kept; stick++)
        {
            WideVec3 v = fit.Axes[stick], fan = Fan(fit, stick, rows.Row(Unknowns(kept), scheme.Count), out Lanes strength);
            WideSticks split = fit;
            split.Weights[stick] = split.Weights[kept] = fit.Weights[stick] * 0.5f;
            split.Axes[stick] = WideSticks.Unit(v.X + fan.X * HalfSplit, v.Y + fan.Y * HalfSplit, v.Z + fan.Z * HalfSplit);
            split.Axes[kept] = WideSticks.Unit(v.X - fan.X * HalfSplit, v.Y - fan.Y * HalfSplit, v.Z - fan.Z * HalfSplit);
            best.Take(split, strength - most);
            most = Max(most, strength);
        }

        return best;
    }

    /// <summary>The tangent along which the stick's second derivative best matches the residuals: an eigenvector of a 2 by 2 matrix.</summary>
    private WideVec3 Fan(in WideSticks fit, int stick, ReadOnlySpan<Lanes> residuals, out Lanes strength)
    {
        (WideVec3 first, WideVec3 second) = Tangents(fit.Axes[stick]);
        Lanes difference = Of(1e-12f), product = Lanes.Zero;
        for (int volume = 0; volume < residuals.Length; volume++)
        {
            Vector3 g = scheme.Directions[volume];
            Lanes cosine = fit.Axes[stick].Dot(g), rate = fit.Diffusivity * scheme.B[volume], exponent = rate * cosine * cosine;
            Lanes match = residuals[volume] * Decay(-exponent) * rate * (exponent * 2 - 1f), a = first.Dot(g), b = second.Dot(g);
            difference = MulAdd(match, a * a - b * b, difference);
            product = MulAdd(match, a * b * 2, product);
        }

        strength = Sqrt(difference * difference + product * product);
        Lanes cos = Sqrt(Max(strength + difference, 0)), sin = Signed(Sqrt(Max(strength - difference, 0)), product);
        return WideSticks.Unit(cos * first.X + sin * second.X, cos * first.Y + sin * second.Y, cos * first.Z + sin * second.Z);
    }

    /// <summary>Two unit vectors at right angles to an axis and each other, without a branch (Duff et al. 2017).</summary>
    private static (WideVec3 First, WideVec3 Second) Tangents(in WideVec3 v)
    {
        Lanes sign = Signed(Lanes.One, v.Z), a = -1f / (sign + v.Z), b = v.X * v.Y * a;
        return (new(MulAdd(sign * v.X, v.X * a, 1f), sign * b, -sign * v.X), new(b, MulAdd(v.Y, v.Y * a, sign), -v.Y));
    }

    private void Linearise(ReadOnlySpan<Lanes> samples, ref WideSticks fit, int sticks)
    {
        int count = scheme.Count;
        float[] bValues = scheme.B;
        Vector3[] directions = scheme.Directions;
        Span<Lanes> byBall = rows.Row(0, count), byDiffusivity = rows.Row(1, count), residuals = rows.Row(Unknowns(sticks), count);
        Lanes ball = fit.Ball, diffusivity = fit.Diffusivity;
        for (int volume = 0; volume < count; volume++)
        {
            Lanes exponent = diffusivity * -bValues[volume], signal = ball * (byBall[volume] = Decay(exponent));
            byDiffusivity[volume] = signal * exponent;
            residuals[volume] = samples[volume] - signal;
        }

        for (int stick = 0; stick < sticks; stick++)
        {
            Span<Lanes> byWeight = rows.Row(Unknowns(stick), count), byFirst = rows.Row(Unknowns(stick) + 1, count), bySecond = rows.Row(Unknowns(stick) + 2, count);
            WideVec3 axis = fit.Axes[stick];
            (WideVec3 first, WideVec3 second) = Tangents(axis);
            Lanes weight = fit.Weights[stick];
            for (int volume = 0; volume < count; volume++)
            {
                Vector3 g = directions[volume];
                Lanes cosine = axis.Dot(g), rate = diffusivity * -bValues[volume] * cosine, exponent = rate * cosine;
                Lanes signal = weight * (byWeight[volume] = Decay(exponent)), byTurn = (signal + signal) * rate;
                byDiffusivity[volume] = MulAdd(signal, exponent, byDiffusivity[volume]);
                byFirst[volume] = byTurn * first.Dot(g);
                bySecond[volume] = byTurn * second.Dot(g);
                residuals[volume] -= signal;
            }
        }

        for (int row = 0; freeMeans && row <= Unknowns(sticks); row++)
        {
            scheme.RemoveMeans(rows.Row(row, count));
        }

        fit.AngularMisfit = fit.Misfit = MeanSquare(residuals) * count;
        foreach (Shell shell in scheme.Shells)
        {
            Lanes mean = SticksScheme.Mean(shell, residuals);
            fit.AngularMisfit -= mean * mean * shell.Volumes.Length;
        }
    }

    /// <summary>Held above 1e-9, which keeps the normal equations clear of slow subnormal numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Decay(Lanes exponent) => Exp2(Max(exponent, -20) * 1.44269504f);

    /// <summary>The residuals are the last row, so the products of rows give the right-hand side as one more row of the triangle.</summary>
    private unsafe void KeepNormalEquations(int unknowns, Lanes where)
    {
        nint count = scheme.Count;
        fixed (Lanes* all = rows.Span, kept = normal.Span)
        {
            for (int i = 0; i <= unknowns; i++)
            {
                int last = Math.Min(i, unknowns - 1);
                Lanes* row = all + i * count, entries = kept + WideCholesky.At(i, 0);
                for (int j = 0; j <= last; j += 3)
                {
                    // Past the end the last column stands in.
                    int second = Math.Min(j + 1, last), third = Math.Min(j + 2, last);
                    Lanes* a = all + j * count, b = all + second * count, c = all + third * count;
                    Lanes sumA = Lanes.Zero, sumB = Lanes.Zero, sumC = Lanes.Zero;
                    for (nint volume = 0; volume < count; volume++)
                    {
                        Lanes value = row[volume];
                        sumA = MulAdd(value, a[volume], sumA);
                        sumB = MulAdd(value, b[volume], sumB);
                        sumC = MulAdd(value, c[volume], sumC);
                    }

                    entries[j] = IfGreater(where, Lanes.Zero, sumA, entries[j]);
                    entries[second] = IfGreater(where, Lanes.Zero, sumB, entries[second]);
                    entries[third] = IfGreater(where, Lanes.Zero, sumC, entries[third]);
                }
            }
        }
    }

    private WideSticks Step(in WideSticks fit, int sticks, Lanes damping)
    {
        int unknowns = Unknowns(sticks);
        normal.Span.CopyTo(work.Span);
        Span<Lanes> matrix = work.Span, step = matrix.Slice(WideCholesky.EntryCount(unknowns), unknowns);
        for (int i = 0; i < unknowns; i++)
        {
            ref Lanes diagonal = ref matrix[WideCholesky.At(i, i)];
            diagonal = MulAdd(damping, diagonal + Ridge, diagonal);
        }

        Hold(0, IfGreater(fit.Ball, Lanes.Zero, Lanes.Zero, -step[0]), matrix);
        Hold(1, IfGreater(Of(SticksScheme.MostDiffusivity), fit.Diffusivity, IfGreater(fit.Diffusivity, Of(SticksScheme.LeastDiffusivity), Lanes.Zero, -step[1]), step[1]), matrix);
        for (int stick = 0; stick < sticks; stick++)
        {
            Hold(Unknowns(stick), IfGreater(fit.Weights[stick], Of(LeastStick), Lanes.Zero, -step[Unknowns(stick)]), matrix);
        }

        WideCholesky.Solve(matrix, step);
        WideSticks trial = fit;
        trial.Ball = Max(fit.Ball + step[0], 0);
        trial.Diffusivity = Clamp(fit.Diffusivity * Exp(Shorten(step[1])), SticksScheme.LeastDiffusivity, SticksScheme.MostDiffusivity);
        for (int stick = 0; stick < sticks; stick++)
        {
            WideVec3 v = fit.Axes[stick];
            (WideVec3 first, WideVec3 second) = Tangents(v);
            Lanes a = Shorten(step[Unknowns(stick) + 1]), b = Shorten(step[Unknowns(stick) + 2]);
            trial.Weights[stick] = Max(Max(fit.Weights[stick] + step[Unknowns(stick)], fit.Weights[stick] * LeastKept), LeastStick);
            trial.Axes[stick] = WideSticks.Unit(v.X + a * first.X + b * second.X, v.Y + a * first.Y + b * second.Y, v.Z + a * first.Z + b * second.Z);
        }

        return trial;
    }

    /// <summary>Keeps an unknown still in the lanes where it presses against its bound, so that the others do not count on its moving.</summary>
    private static void Hold(int unknown, Lanes pressure, Span<Lanes> matrix)
    {
        ref Lanes diagonal = ref matrix[WideCholesky.At(unknown, unknown)];
        diagonal = IfGreater(pressure, Lanes.Zero, Of(1e8f), diagonal);
    }

    private static Lanes Shorten(Lanes step) => Clamp(step, -LongestStep, LongestStep);
}
