using System.Numerics;
using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.SticksEm;

/// <summary>
/// The E-step, and the normal equations of the M-step that follows it. The unknowns are the ball's amplitude, the logarithms of
/// the two diffusivities, and for each stick its amplitude and two turns. The right-hand side is the row after the matrix.
/// </summary>
internal sealed class MixtureEquations(GradientTable gradients, bool rician)
{
    public const int Ball = 0, BallDiffusivity = 1, StickDiffusivity = 2, MostUnknowns = 3 + 3 * Mixture.MostSticks;

    /// <summary>So many volumes share each pass over the matrix.</summary>
    private const int Batch = 4;

    private readonly float[] bValues = [.. gradients.BValues.Select(b => (float)(b * Mixture.DiffusivityUnit))];
    private readonly Vector3[] directions = [.. gradients.DirectionsRas.Select(direction => direction.ToSingle())];
    private readonly AlignedLanes signal = new(gradients.Count), slopes = new(Batch * (MostUnknowns + 1));

    /// <summary>In sigmas.</summary>
    public AlignedLanes Samples { get; } = new(gradients.Count);

    /// <summary>The unknown that is a stick's amplitude, which is also the number of unknowns with that many sticks.</summary>
    public static int Stick(int stick) => 3 + 3 * stick;

    /// <summary>Fills the equations for the first <paramref name="places"/> sticks, and returns -2 log L less a constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Build(in Mixture mixture, int places, Span<Lanes> equations)
    {
        int size = Stick(places);
        equations[..WideCholesky.EntryCount(size + 1)].Clear();
        InlineArray3<WideVec3> firsts = default, seconds = default;
        for (int stick = 0; stick < places; stick++)
        {
            (firsts[stick], seconds[stick]) = mixture.Tangents(stick);
        }

        Lanes squares = Lanes.Zero;
        for (int volume = 0; volume < bValues.Length; volume++)
        {
            Span<Lanes> row = slopes.Row(volume % Batch, MostUnknowns + 1)[..(size + 1)];
            Vector3 g = directions[volume];
            Lanes ballExponent = mixture.BallDiffusivity * -bValues[volume], rate = mixture.StickDiffusivity * -bValues[volume];
            Lanes ball = Exp(ballExponent), nu = mixture.Ball * ball, byDiffusivity = Lanes.Zero;
            row[Ball] = ball;
            row[BallDiffusivity] = nu * ballExponent;
            for (int stick = 0, at = Stick(0); stick < places; stick++, at += 3)
            {
                Lanes cosine = mixture.Axes[stick].Dot(g), decay = Exp(rate * cosine * cosine), part = mixture.Sticks[stick] * decay, pull = part * rate * cosine;
                nu += part;
                byDiffusivity = MulAdd(pull, cosine, byDiffusivity);
                row[at] = decay;
                row[at + 1] = (pull + pull) * firsts[stick].Dot(g);
                row[at + 2] = (pull + pull) * seconds[stick].Dot(g);
            }

            row[StickDiffusivity] = byDiffusivity;
            signal[volume] = nu;
            if (rician)
            {
                // Plain EM gives every sample the curvature of a Gaussian, and crawls near the noise floor. Roughly the
                // Rician's own lengthens the step and leaves the right-hand side, and so the optimum, as it was.
                Lanes weight = Min(MulAdd(nu, Of(0.35f), 0.35f), Lanes.One);
                for (int i = 0; i < size; i++)
                {
                    row[i] *= weight;
                }

                row[size] = (RicianWide.Target(Samples[volume], nu) - nu) / weight;
            }
            else
            {
                row[size] = Samples[volume] - nu;
                squares = MulAdd(row[size], row[size], squares);
            }

            if (volume % Batch == Batch - 1 || volume == bValues.Length - 1)
            {
                slopes.Span[((volume % Batch + 1) * (MostUnknowns + 1))..].Clear();
                AddBatch(size + 1, equations);
            }
        }

        return rician ? RicianWide.Loss(Samples.Span, signal.Span) : squares;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void AddBatch(nint size, Span<Lanes> equations)
    {
        fixed (Lanes* a = slopes.Span, first = equations)
        {
            Lanes* b = a + MostUnknowns + 1, c = b + MostUnknowns + 1, d = c + MostUnknowns + 1, entry = first;
            for (nint i = 0; i < size; i++)
            {
                Lanes ai = a[i], bi = b[i], ci = c[i], di = d[i];
                for (nint j = 0; j <= i; j++, entry++)
                {
                    *entry = MulAdd(ai, a[j], MulAdd(bi, b[j], MulAdd(ci, c[j], MulAdd(di, d[j], *entry))));
                }
            }
        }
    }
}
