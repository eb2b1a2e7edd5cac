using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Sticks;

/// <summary>First estimates of S0, the diffusivity and the ball, and the order-4 ODF of what the ball leaves (Schultz et al. 2010, §3.1).</summary>
internal sealed class StickDeconvolution(SticksScheme scheme)
{
    /// <summary>Keeps the equations regular where there are fewer directions than harmonics, and no noise.</summary>
    private const float LeastDamping = 1.001f;

    private readonly Lanes[] kernels = new Lanes[scheme.Weighted.Length * StickKernel.DegreeCount];
    private readonly Lanes[] normal = new Lanes[WideCholesky.EntryCount(SticksScheme.Harmonics.Count)], odf = new Lanes[SticksScheme.Harmonics.Count];

    public Lanes S0 { get; private set; }

    public Lanes Diffusivity { get; private set; }

    public Lanes BallFraction { get; private set; }

    /// <summary>From 0 to 1, the share of a lone lobe's degree 4 that is signal and not noise. That degree is what tells crossing fibres apart.</summary>
    public Lanes Resolution { get; private set; }

    /// <summary>Harmonics, scaled so that the weights of its lobes sum to one.</summary>
    public ReadOnlySpan<Lanes> Odf => odf;

    public void Run(ReadOnlySpan<Lanes> samples, Lanes noise)
    {
        S0 = Unweighted(samples);
        Diffusivity = LargestDiffusivity(samples, noise);
        BallFraction = BallFromMeans(samples);
        Deconvolve(samples, noise);
    }

    private static float B(Shell shell) => (float)(shell.B * SticksScheme.DiffusivityUnit);

    /// <summary>Without a b=0 volume, the two lowest shells are extended back to it.</summary>
    private Lanes Unweighted(ReadOnlySpan<Lanes> samples)
    {
        (Shell low, Shell next) = (scheme.Shells[0], scheme.SecondShell);
        Lanes mean = SticksScheme.Mean(low, samples);
        return low.IsUnweighted ? mean : mean * Exp(Clamp(Log(mean / SticksScheme.Mean(next, samples)) * (B(low) / (B(next) - B(low))), 0, 5));
    }

    /// <summary>Eq. 4 on each shell. Noise inflates it at low b and caps it at high b, so the shells are averaged by their precision.</summary>
    private Lanes LargestDiffusivity(ReadOnlySpan<Lanes> samples, Lanes noise)
    {
        Lanes sum = Lanes.Zero, weights = Lanes.Zero;
        foreach (Shell shell in scheme.Weighted)
        {
            Lanes least = Lanes.One;
            foreach (int volume in shell.Volumes)
            {
                least = Min(least, samples[volume]);
            }

            // A sample below the noise level says only that the signal is small.
            least = Max(least, noise);
            Lanes weight = least * least * (B(shell) * B(shell) * shell.Volumes.Length);
            sum = MulAdd(weight, Log(S0 / least) * (1 / B(shell)), sum);
            weights += weight;
        }

        // The kernel of a signal that hardly decays is lost in rounding.
        return Clamp(sum / weights, Math.Min(0.1f / B(scheme.Weighted[^1]), 1), SticksScheme.MostDiffusivity);
    }

    /// <summary>A shell's mean moves in a line from the ball's signal to the sticks' mean signal. Fills the kernels too.</summary>
    private Lanes BallFromMeans(ReadOnlySpan<Lanes> samples)
    {
        Lanes along = Lanes.Zero, length = Of(1e-20f);
        for (int index = 0; index < scheme.Weighted.Length; index++)
        {
            Shell shell = scheme.Weighted[index];
            Span<Lanes> kernel = kernels.AsSpan(index * StickKernel.DegreeCount);
            StickKernel.At(Diffusivity * B(shell), kernel);
            Lanes ball = Exp(Diffusivity * -B(shell)), gap = kernel[0] * StickKernel.LobeIntegral(0) - ball;
            along = MulAdd(gap * shell.Volumes.Length, SticksScheme.Mean(shell, samples) / S0 - ball, along);
            length = MulAdd(gap * shell.Volumes.Length, gap, length);
        }

        return 1f - Clamp(along / length, 0.005f, 1);
    }

    /// <summary>Least squares over all shells. On one shell, and but for the ridge, that is the paper's division of each harmonic by the kernel.</summary>
    private void Deconvolve(ReadOnlySpan<Lanes> samples, Lanes noise)
    {
        int[] degrees = SticksScheme.Harmonics.Degrees;
        Lanes sticks = S0 * (1f - BallFraction), perStick = 1f / sticks;
        Array.Clear(normal);
        Array.Clear(odf);
        for (int index = 0; index < scheme.Weighted.Length; index++)
        {
            Shell shell = scheme.Weighted[index];
            ReadOnlySpan<Lanes> kernel = kernels.AsSpan(index * StickKernel.DegreeCount);
            Lanes ball = S0 * BallFraction * Exp(Diffusivity * -B(shell));
            float[] gram = scheme.Grams[index];
            for (int i = 0, entry = 0; i < odf.Length; i++)
            {
                Lanes projection = Lanes.Zero, gain = kernel[degrees[i] / 2];
                foreach (int volume in shell.Volumes)
                {
                    projection = MulAdd(samples[volume] - ball, Of(scheme.Basis[volume][i]), projection);
                }

                odf[i] = MulAdd(gain * perStick, projection, odf[i]);
                for (int j = 0; j <= i; j++, entry++)
                {
                    normal[entry] = MulAdd(gain * gram[entry], kernel[degrees[j] / 2], normal[entry]);
                }
            }
        }

        // No ODF has more power than one lobe. As a prior, that quiets a degree that is mostly noise, and stands in for missing directions.
        Lanes variance = noise * perStick * (noise * perStick), resolved = Lanes.Zero;
        for (int i = 1; i < odf.Length; i++)
        {
            ref Lanes diagonal = ref normal[WideCholesky.At(i, i)];
            float lobe = StickKernel.LobeIntegral(degrees[i]);
            Lanes damped = MulAdd(variance, Of(1 / (4 * MathF.PI * lobe * lobe)), diagonal * LeastDamping);
            resolved += degrees[i] == 4 ? diagonal / damped : Lanes.Zero;
            diagonal = damped;
        }

        Resolution = resolved * (1f / 9);
        WideCholesky.Solve(normal, odf);
    }
}
