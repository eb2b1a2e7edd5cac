using Blockhead.Compute;
using static Blockhead.Compute.Wide;
using static Blockhead.Compute.WideCholesky;
using static Blockhead.Models.SticksEm.MixtureEquations;

namespace Blockhead.Models.SticksEm;

/// <summary>
/// Lowers -2 log L + λ·(Σ √w)² by generalised EM: each M-step is one damped Gauss-Newton step, kept only if it helps.
/// A lane that has converged stays put, so a voxel's fit does not depend on its neighbours.
/// </summary>
internal sealed class EmSolver(MixtureEquations equations)
{
    private const int MostSteps = 50;
    private const float NegligibleGain = 2e-3f, FirstDamping = 0.03f, MostDamping = 1e4f, LongestStep = 0.5f;

    /// <summary>The fraction at which the prior has driven a stick to zero. Without the prior a stick stays, however small.</summary>
    private const float Vanished = 2e-3f, Smallest = 1e-4f;

    private static readonly int Entries = EntryCount(MostUnknowns + 1);

    private readonly AlignedLanes kept = new(Entries), work = new(Entries);

    /// <summary>Converges the lanes where <paramref name="live"/> is one, and returns their objective.</summary>
    public Lanes Converge(ref Mixture mixture, float lambda, Constraints constraints, Lanes live)
    {
        int places = mixture.PlacesUsed(live), entries = EntryCount(Stick(places) + 1);
        Lanes objective = equations.Build(mixture, places, kept.Span) + mixture.Spread * lambda, damping = Of(FirstDamping);
        for (int step = 0; step < MostSteps && AnyPositive(live); step++)
        {
            Mixture trial = Moved(mixture, Solve(mixture, places, lambda, constraints, damping), constraints, lambda > 0);
            Lanes reached = equations.Build(trial, places, work.Span) + trial.Spread * lambda, gain = objective - reached;
            Lanes better = IfGreater(gain, Lanes.Zero, live, Lanes.Zero);
            mixture.Take(trial, better);
            objective = IfGreater(better, Lanes.Zero, reached, objective);
            for (int i = 0; i < entries; i++)
            {
                kept[i] = IfGreater(better, Lanes.Zero, work[i], kept[i]);
            }

            damping = IfGreater(better, Lanes.Zero, Max(damping * 0.2f, 1e-5f), Clamp(damping * 8f, 1e-3f, MostDamping));
            live = IfGreater(Of(NegligibleGain), Abs(gain), Lanes.Zero, IfGreater(Of(MostDamping), damping, live, Lanes.Zero));
        }

        return objective;
    }

    private static Mixture Moved(in Mixture from, ReadOnlySpan<Lanes> step, Constraints constraints, bool prunes)
    {
        static Lanes Short(Lanes x) => Clamp(x, -LongestStep, LongestStep);
        static Lanes Scaled(Lanes diffusivity, Lanes by, float lowest) => Clamp(diffusivity * Exp(Short(by)), lowest, Mixture.HighestDiffusivity);

        Mixture to = from;
        Lanes s0 = from.S0;
        to.BallDiffusivity = Scaled(from.BallDiffusivity, step[BallDiffusivity], constraints.LowestBallDiffusivity);
        to.StickDiffusivity = Scaled(from.StickDiffusivity, step[StickDiffusivity], constraints.LowestStickDiffusivity);
        for (int stick = 0, at = Stick(0); at < step.Length; stick++, at += 3)
        {
            // One overlong step must not remove a stick that is on its way to the right place.
            Lanes amplitude = Max(from.Sticks[stick] + step[at], from.Sticks[stick] * 0.2f);
            to.Sticks[stick] = from.Has(stick) * (prunes ? IfGreater(amplitude, s0 * Vanished, amplitude, Lanes.Zero) : Max(amplitude, s0 * Smallest));
            to.Turn(stick, Short(step[at + 1]), Short(step[at + 2]));
        }

        // Without sticks the ball is all of S0, which must stay positive.
        to.Ball = Max(from.Ball + step[Ball], IfGreater(to.StickCount, Lanes.Zero, Lanes.Zero, Max(s0 * 0.2f, Smallest)));
        return to;
    }

    private Span<Lanes> Solve(in Mixture mixture, int places, float lambda, Constraints constraints, Lanes damping)
    {
        int size = Stick(places);
        kept.Span[..EntryCount(size + 1)].CopyTo(work.Span);
        Span<Lanes> matrix = work.Span, right = matrix.Slice(EntryCount(size), size);

        // Half the prior's slope by an amplitude. Its curvature is negative, and leaving that out only shortens the step.
        Lanes s0 = mixture.S0, share = mixture.RootSum / s0, scale = share * (lambda / 2);
        Lanes Slope(Lanes amplitude) => scale * (1f / Sqrt(Max(amplitude, s0 * 1e-6f)) - share);
        right[Ball] -= Slope(mixture.Ball);
        for (int stick = 0; stick < places; stick++)
        {
            right[Stick(stick)] -= Slope(mixture.Sticks[stick]);
        }

        for (int i = 0; i < size; i++)
        {
            // The constant keeps an unknown that has no effect, such as the axis of an absent stick, where it is.
            matrix[At(i, i)] = MulAdd(matrix[At(i, i)], damping + 1f, damping + 1e-4f);
        }

        if (constraints.HoldsBallFraction)
        {
            HoldBallFraction(mixture.Ball / s0, size);
        }

        Fix(Ball, size, Max(mixture.Ball, right[Ball]));
        Fix(BallDiffusivity, size, (constraints.HoldsBallDiffusivity ? mixture.Fluid : Lanes.One) * Room(mixture.BallDiffusivity, right[BallDiffusivity], constraints.LowestBallDiffusivity));
        Fix(StickDiffusivity, size, constraints.HoldsStickDiffusivity ? Lanes.Zero : Room(mixture.StickDiffusivity, right[StickDiffusivity], constraints.LowestStickDiffusivity));
        for (int stick = 0; stick < places; stick++)
        {
            Fix(Stick(stick), size, mixture.Has(stick) * Max(mixture.Sticks[stick] - s0 * (1.5f * Smallest), right[Stick(stick)]));
        }

        WideCholesky.Solve(matrix, right);
        foreach (ref Lanes move in right)
        {
            // Rounding can defeat the factorisation where one sample dwarfs the rest.
            move = IfGreater(Of(1e9f), Abs(move), move, Lanes.Zero);
        }

        return right;
    }

    /// <summary>How far a diffusivity is from the bound that it is pulled towards.</summary>
    private static Lanes Room(Lanes diffusivity, Lanes pull, float lowest) => IfGreater(pull, Lanes.Zero, Mixture.HighestDiffusivity - diffusivity, diffusivity - lowest);

    /// <summary>Takes an unknown out of the equations, except where <paramref name="room"/> is positive.</summary>
    private void Fix(int unknown, int size, Lanes room)
    {
        for (int other = 0; other <= size; other++)
        {
            ref Lanes entry = ref work[At(Math.Max(other, unknown), Math.Min(other, unknown))];
            entry = IfGreater(room, Lanes.Zero, entry, other == unknown ? Lanes.One : Lanes.Zero);
        }
    }

    /// <summary>A stiff spring on (1 - w₀)·ball - w₀·sticks, which is zero for as long as the ball's fraction w₀ stands.</summary>
    private void HoldBallFraction(Lanes fraction, int size)
    {
        Lanes stiffness = work[At(size - 3, size - 3)] * 1e4f;
        Lanes Weight(int unknown) => unknown == Ball ? 1f - fraction : -fraction;
        for (int i = Ball; i < size; i += 3)
        {
            for (int j = Ball; j <= i; j += 3)
            {
                work[At(i, j)] += stiffness * Weight(i) * Weight(j);
            }
        }
    }
}
