using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Sticks;

/// <summary>Takes one voxel a lane from its samples to its ball and sticks. Signals are shares of the voxel's largest sample.</summary>
internal sealed class SticksSolver(SticksScheme scheme, SticksSettings settings, FitControl control)
{
    private readonly StickDeconvolution deconvolution = new(scheme);
    private readonly LowRankOdf lowRank = new();
    private readonly SticksRefiner refiner = new(scheme), angularRefiner = new(scheme, freeMeans: true);
    private readonly StickCounter counter = new(scheme);
    private readonly AlignedLanes samples = new(scheme.Count);

    // By number of sticks.
    private readonly WideSticks[] approximations = new WideSticks[scheme.MostSticks + 1], fits = new WideSticks[scheme.MostSticks + 1];

    private Lanes scale, noise;
    private int firstRow;

    /// <summary>Once the fit is told to stop, a voxel keeps its start, which costs little.</summary>
    private int Steps => settings.Refine && !control.Stop.IsCancellationRequested ? SticksRefiner.MostSteps : 0;

    public static SticksFit Fit(RegionValues observed, SticksScheme scheme, double sigma, SticksSettings settings, FitControl control)
    {
        var fit = new SticksFit(observed.Region, SticksModel.CountFreedom);
        Parallel.For(0, (observed.Region.Count + Lanes.Count - 1) / Lanes.Count, control.Parallel, () => new SticksSolver(scheme, settings, control), (group, _, solver) =>
        {
            solver.Load(observed, group * Lanes.Count, sigma);
            solver.Approximate();
            solver.Store(fit, solver.Choose());
            return solver;
        }, _ => { });
        return fit;
    }

    private void Load(RegionValues observed, int row, double sigma)
    {
        LaneRows.LoadGroup(observed, firstRow = row, samples.Span);
        scale = Of(1e-36f);
        foreach (Lanes sample in samples.Span)
        {
            scale = Max(scale, sample);
        }

        foreach (ref Lanes sample in samples.Span)
        {
            sample = Max(sample / scale, 1e-6f);
        }

        noise = Clamp((float)sigma / scale, 1e-5f, 1e3f);
    }

    private void Approximate()
    {
        deconvolution.Run(samples.Span, noise);
        lowRank.Load(deconvolution.Odf);
        for (int rank = 1; rank < approximations.Length; rank++)
        {
            approximations[rank] = approximations[rank - 1];
            lowRank.Extend(ref approximations[rank], rank);
        }
    }

    /// <summary>Returns each lane's number of sticks, with that fit made.</summary>
    private Lanes Choose()
    {
        if (settings.Fibres is { } given)
        {
            FitSticks(given, Lanes.One);
            return Of(given);
        }

        Lanes most = settings.Selector == Selector.Odf ? StickCounter.ByOdf(deconvolution.BallFraction, approximations) : Of(scheme.MostSticks);
        for (int count = 0; count < fits.Length; count++)
        {
            FitSticks(count, Allows(most, count));
        }

        return settings.Selector switch
        {
            Selector.Bic => counter.ByBic(fits),
            Selector.FTest => counter.ByFTest(fits),
            _ => counter.Confirm(scheme.Weighted.Length > 1 ? WithFreeMeans(most) : fits, most, noise, deconvolution.Resolution),
        };
    }

    private static Lanes Allows(Lanes most, int count) => IfGreater(Of(count), most, Lanes.Zero, Lanes.One);

    /// <summary>Tissue decays more slowly over several shells than one ball can. Sticks that only mimic that must not count as fibres.</summary>
    private WideSticks[] WithFreeMeans(Lanes most)
    {
        WideSticks[] refits = [.. fits];
        for (int count = 1; count < refits.Length; count++)
        {
            angularRefiner.Refine(samples.Span, ref refits[count], count, Allows(most, count), Steps);
        }

        return refits;
    }

    private void FitSticks(int count, Lanes wanted)
    {
        int steps = count == 0 ? SticksRefiner.MostSteps : Steps;
        Random? random = null;
        WideSticks Drawn() => RandomTerms(random ??= new(unchecked((control.Seed * 1000003 + firstRow) * 7919 + count)), count);
        fits[count] = Run(settings.Start == SticksStart.Random ? Drawn() : approximations[count], count, wanted, steps);
        if (settings.Start == SticksStart.DeconvolutionAndSplit && count > 1 && steps > 0)
        {
            WideSticks split = refiner.Split(samples.Span, fits[count], count);
            refiner.Refine(samples.Span, ref split, count, wanted, steps);
            fits[count].Take(split, fits[count].Misfit - split.Misfit);
        }

        for (int restart = 0; restart < settings.Restarts && count > 0 && !control.Stop.IsCancellationRequested; restart++)
        {
            WideSticks other = Run(Drawn(), count, wanted, steps);
            fits[count].Take(other, fits[count].Misfit - other.Misfit);
        }
    }

    /// <summary>The terms share out the signal that the ball leaves, and are then refined.</summary>
    private WideSticks Run(WideSticks terms, int count, Lanes wanted, int steps)
    {
        const float Least = 0.01f;
        Lanes share = deconvolution.S0 * (1f - deconvolution.BallFraction) / (terms.StickSum + Least * Math.Max(count, 1));
        for (int stick = 0; stick < count; stick++)
        {
            terms.Weights[stick] = (terms.Weights[stick] + Least) * share;
        }

        terms.Ball = Max(deconvolution.S0 - terms.StickSum, 0);
        terms.Diffusivity = deconvolution.Diffusivity;
        refiner.Refine(samples.Span, ref terms, count, wanted, steps);
        return terms;
    }

    /// <summary>Uniform axes, and weights that are uniform once they are scaled to their sum.</summary>
    private static WideSticks RandomTerms(Random random, int count)
    {
        WideSticks terms = default;
        for (int stick = 0; stick < count; stick++)
        {
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                double z = random.NextDouble(), radius = Math.Sqrt(1 - z * z);
                (double sin, double cos) = Math.SinCos(Math.Tau * random.NextDouble());
                terms.Axes[stick].SetLane(lane, new(radius * cos, radius * sin, z));
                Lane(ref terms.Weights[stick], lane) = (float)-Math.Log(1 - random.NextDouble());
            }
        }

        return terms;
    }

    private void Store(SticksFit fit, Lanes counts)
    {
        Span<Vec3> sticks = stackalloc Vec3[SticksFit.MostSticks];
        for (int lane = 0; lane < Math.Min(Lanes.Count, fit.Region.Count - firstRow); lane++)
        {
            int count = (int)counts[lane];
            ref WideSticks chosen = ref fits[count];
            double s0 = chosen.Ball[lane] + chosen.StickSum[lane], diffusivity = chosen.Diffusivity[lane] * SticksScheme.DiffusivityUnit;
            for (int stick = 0; stick < count; stick++)
            {
                sticks[stick] = chosen.Weights[stick][lane] / s0 * chosen.Axes[stick].Lane(lane);
            }

            fit.Set(firstRow + lane, s0 * scale[lane], diffusivity, diffusivity, sticks[..count]);
        }
    }
}
