using Blockhead.Imaging;
using Blockhead.Noise;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.SticksEm;

/// <summary>Estimates the ball diffusivity that single-fibre voxels share (the paper's §4.3), and what their sticks are like.</summary>
internal sealed class TissueEstimator(VoxelSet voxels, int sticks)
{
    private const int Rounds = 5;

    /// <summary>A ball this much faster than the scan's isotropic tissue cannot explain it.</summary>
    private const float TooFast = 1.1f;

    /// <summary>Sticks only add to the signal, so the ball must be faster than a fibre voxel is on average.</summary>
    private const float RoomForSticks = 1.15f;

    /// <summary>The stick's diffusivity over the ball's in the paper, for a scan without any fibre to go by.</summary>
    private const float PapersRatio = 1.74f;

    private readonly Mixture[] fits = new Mixture[(voxels.Count + Lanes.Count - 1) / Lanes.Count];

    public static SharedTissue Estimate(Scan scan, VoxelSet region, int mostSticks, float? givenBall, CancellationToken stop)
    {
        var census = new StickCensus(scan, region, mostSticks, stop);
        (int sticks, VoxelSet chosen) = census.ReferenceVoxels();
        var estimator = new TissueEstimator(chosen, sticks);
        if (givenBall is { } given)
        {
            return estimator.Describe(given, "given");
        }

        estimator.FitAfresh(0, null);
        float slowest = RoomForSticks * estimator.Median(fit => fit.BallDiffusivity);
        float? isotropic = sticks == 0 ? null : census.IsotropicDiffusivity(estimator.Median(fit => fit.S0));
        float fastest = Math.Max(isotropic ?? float.PositiveInfinity, slowest), ball = estimator.Alternate(stop);

        // Grey matter that is brighter than the ball would be given sticks to make up the difference.
        return ball > TooFast * fastest
            ? estimator.Describe(fastest, FormattableString.Invariant($"lowered from {ball * Mixture.DiffusivityUnit:0.#####} to suit isotropic tissue"))
            : estimator.Describe(ball, $"{chosen.Count} voxels with {sticks} stick{(sticks == 1 ? "" : "s")}");
    }

    /// <summary>Fits fractions and diffusivities in turn, each with the other held at its median.</summary>
    private float Alternate(CancellationToken stop)
    {
        FitAfresh(sticks, null);
        for (int round = 0; round < Rounds && sticks > 0 && !stop.IsCancellationRequested; round++)
        {
            Lanes ball = Of(Median(fit => fit.BallDiffusivity)), stick = Of(Median(fit => fit.StickDiffusivity));
            Refit(new() { HoldsBallDiffusivity = true, HoldsStickDiffusivity = true }, fit => fit with { BallDiffusivity = ball, StickDiffusivity = stick });
            float fraction = Median(fit => fit.Ball / fit.S0);
            Refit(new() { HoldsBallFraction = true }, fit => WithBallFraction(fit, fraction));
        }

        return Median(fit => fit.BallDiffusivity);
    }

    private SharedTissue Describe(float ball, string source)
    {
        FitAfresh(sticks, ball);
        float snr = Median(fit => fit.S0), ballFraction = Median(fit => fit.Ball / fit.S0);
        return sticks == 0
            ? new(ball, Math.Min(PapersRatio * ball, Mixture.HighestDiffusivity), SharedTissue.PapersShare, snr, source)
            : new(ball, Median(fit => fit.StickDiffusivity), Math.Clamp((1 - ballFraction) / (1 + (sticks - 1) * ballFraction), 0.02f, SharedTissue.PapersShare), snr, source);
    }

    private void FitAfresh(int count, float? ball) =>
        voxels.ForEachGroup(group => fits[group.FirstRow / Lanes.Count] = group.Fit(count, ball, new() { HoldsBallDiffusivity = ball is not null }, out _));

    private void Refit(Constraints constraints, Func<Mixture, Mixture> restart) => voxels.ForEachGroup(group =>
    {
        ref Mixture fit = ref fits[group.FirstRow / Lanes.Count];
        fit = restart(fit);
        group.Solver.Converge(ref fit, 0, constraints, Lanes.One);
    });

    private float Median(Func<Mixture, Lanes> value) =>
        (float)Quantile.Of([.. Enumerable.Range(0, voxels.Count).Select(row => value(fits[row / Lanes.Count])[row % Lanes.Count])], 0.5);

    private static Mixture WithBallFraction(Mixture fit, float fraction)
    {
        Lanes s0 = fit.S0, scale = s0 * Math.Max(1 - fraction, 1e-3f) / (fit.Sticks[0] + fit.Sticks[1] + fit.Sticks[2]);
        fit.Ball = s0 * fraction;
        for (int stick = 0; stick < Mixture.MostSticks; stick++)
        {
            fit.Sticks[stick] *= scale;
        }

        return fit;
    }
}
