namespace Blockhead.Models.SticksEm;

/// <summary>The scan's typical fibre voxel. Diffusivities are in µm²/ms.</summary>
/// <param name="StickShare">One stick's share of itself and the ball, at most <see cref="PapersShare"/>.</param>
/// <param name="Snr">S0 in sigmas.</param>
/// <param name="Source">Where the ball's diffusivity comes from, for the report.</param>
internal sealed record SharedTissue(float BallDiffusivity, float StickDiffusivity, float StickShare, float Snr, string Source)
{
    /// <summary>In the paper's simulations every stick is as large as the ball.</summary>
    public const float PapersShare = 0.5f;

    /// <summary>The paper's thresholds suit white matter. They would remove every stick of a weakly anisotropic phantom, so they shrink with its sticks.</summary>
    public float ThresholdScale => Math.Min(1, StickShare / (0.8f * PapersShare));

    /// <summary>A stick that is much slower than the scan's fibres looks the same from every side, and would be a second ball.</summary>
    public Constraints Constraints { get; } = new()
    {
        HoldsBallDiffusivity = true,
        LowestBallDiffusivity = BallDiffusivity,
        LowestStickDiffusivity = Math.Max(StickDiffusivity / 2, Mixture.LowestDiffusivity),
    };
}
