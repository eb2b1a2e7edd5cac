using Blockhead.Compute;
using MathNet.Numerics.Distributions;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Sticks;

/// <summary>The rules that choose a number of sticks. Counts are whole numbers in lanes; spans are indexed by count.</summary>
internal sealed class StickCounter(SticksScheme scheme)
{
    /// <summary>t0: above this ball fraction there is no fibre.</summary>
    private const float MostBall = 0.99f;

    /// <summary>t1 and t2: the least weight of the weakest term, in the approximations of rank two and three.</summary>
    private static readonly float[] LeastWeights = [0.1f, 0.06f];

    /// <summary>With two and three sticks, the weakest one's least share of them all after refinement.</summary>
    private static readonly float[] LeastShares = [0.15f, 0.12f];

    /// <summary>In noise variances, what a stick must gain. Where crossings are well resolved, a stick born of noise is faint and fails on its share, so the price can fall.</summary>
    private const float FirstPrice = 14, UnresolvedPrice = 14, ResolvedPrice = 3;

    /// <summary>How many residuals σ counts for, beside a voxel's own.</summary>
    private const float SigmaWeight = 10;

    /// <summary>The F-test's level for the first, second and third stick.</summary>
    private static readonly double[] Levels = [0.005, 0.005, 0.05];

    /// <summary>From 0 at b=1000 to 1 at b=2500. At low b a false stick can take signal from the ball, and is not faint at any SNR.</summary>
    private readonly float separation = (float)Math.Clamp((scheme.Weighted[^1].B - 1000) / 1500, 0, 1);

    private float[] CriticalF => field ??= [.. Enumerable.Range(1, scheme.MostSticks).Select(count => (float)FisherSnedecor.InvCDF(3, Spare(count), 1 - Levels[count - 1]))];

    /// <summary>The three-stage test (Schultz et al. 2010, §3.2).</summary>
    public static Lanes ByOdf(Lanes ballFraction, ReadOnlySpan<WideSticks> approximations)
    {
        Lanes passed = IfGreater(ballFraction, Of(MostBall), Lanes.Zero, Lanes.One), count = passed;
        for (int rank = 2; rank < approximations.Length; rank++)
        {
            passed = IfGreater(Of(LeastWeights[rank - 2]), approximations[rank].Weakest(rank), Lanes.Zero, passed);
            count += passed;
        }

        return count;
    }

    /// <summary>The count, up to <paramref name="most"/>, that stands out best from the noise and has no faint stick. Fixed thresholds on the ODF alone suit only one b-value and SNR.</summary>
    public Lanes Confirm(ReadOnlySpan<WideSticks> fits, Lanes most, Lanes noise, Lanes resolution)
    {
        // Parallel imaging and artefacts make the noise differ from voxel to voxel.
        Lanes variance = default, price = MulAdd(resolution * separation, Of(ResolvedPrice - UnresolvedPrice), UnresolvedPrice);
        for (int count = 0; count < fits.Length; count++)
        {
            Lanes pooled = MulAdd(noise * noise, Of(SigmaWeight), Max(fits[count].AngularMisfit, 0)) * (1 / (SigmaWeight + scheme.Count - scheme.Shells.Length - 3 * count));
            variance = IfGreater(Of(count), most, variance, pooled);
        }

        return Cheapest(fits, most, (fit, count) =>
        {
            Lanes cost = fit.AngularMisfit / variance + (count == 0 ? Lanes.Zero : price * (count - 1) + FirstPrice);
            return count < 2 ? cost : IfGreater(fit.StickSum * LeastShares[count - 2], fit.Weakest(count), Of(float.MaxValue), cost);
        });
    }

    public Lanes ByBic(ReadOnlySpan<WideSticks> fits) =>
        Cheapest(fits, Of(scheme.MostSticks), (fit, count) => Log(fit.Misfit + 1e-20f) * scheme.Count + SticksRefiner.Unknowns(count) * MathF.Log(scheme.Count));

    /// <summary>Sticks are added for as long as each is significant.</summary>
    public Lanes ByFTest(ReadOnlySpan<WideSticks> fits)
    {
        Lanes passed = Lanes.One, count = Lanes.Zero;
        for (int sticks = 1; sticks < fits.Length; sticks++)
        {
            Lanes misfit = fits[sticks].Misfit;
            passed = IfGreater(fits[sticks - 1].Misfit - misfit, misfit * (3 * CriticalF[sticks - 1] / Spare(sticks)), passed, Lanes.Zero);
            count += passed;
        }

        return count;
    }

    private static Lanes Cheapest(ReadOnlySpan<WideSticks> fits, Lanes most, Func<WideSticks, int, Lanes> cost)
    {
        Lanes best = Lanes.Zero, least = cost(fits[0], 0);
        for (int count = 1; count < fits.Length; count++)
        {
            Lanes candidate = IfGreater(Of(count), most, least, cost(fits[count], count));
            best = IfGreater(least, candidate, Of(count), best);
            least = Min(least, candidate);
        }

        return best;
    }

    private int Spare(int sticks) => scheme.Count - SticksRefiner.Unknowns(sticks);
}
