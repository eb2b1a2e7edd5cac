namespace Blockhead.Models.ThreeTissue;

/// <summary>The moves of one sweep, in order. A move's number also keys its random draws.</summary>
internal static class SweepStep
{
    /// <summary>Each voxel of a tile makes these four for itself.</summary>
    public const int Turn = 0, Csf = 1, Grey = 2, Noise = 3;

    /// <summary>Plus a shared parameter's place in a <see cref="Draw"/>: that parameter alone changes.</summary>
    public const int Plain = 4;

    /// <summary>Likewise, but the fractions change too, so that the signal hardly does.</summary>
    public const int Trade = Plain + Draw.SharedCount;

    public const int Count = Trade + Draw.SharedCount;

    /// <summary>Steps are in logarithms, logits or radians.</summary>
    public const float FirstStep = 0.3f, FirstSharedStep = 0.05f, LongestStep = 4;

    /// <summary>After so many sweeps of burn-in, a step is multiplied by exp(<see cref="AdaptGain"/> (share accepted - ½)).</summary>
    public const int AdaptEvery = 10;

    public const float AdaptGain = 1.5f;

    /// <summary>Below this a fraction is refused, which keeps the product of three a normal float.</summary>
    public const float LeastFraction = 1e-6f;
}
