namespace Blockhead.Models.SticksEm;

/// <summary>What a fit must leave as it is, and how slow a compartment may be, in µm²/ms.</summary>
internal sealed record Constraints
{
    public static Constraints None { get; } = new();

    public bool HoldsBallDiffusivity { get; init; }

    public bool HoldsStickDiffusivity { get; init; }

    public bool HoldsBallFraction { get; init; }

    public float LowestBallDiffusivity { get; init; } = Mixture.LowestDiffusivity;

    public float LowestStickDiffusivity { get; init; } = Mixture.LowestDiffusivity;
}
