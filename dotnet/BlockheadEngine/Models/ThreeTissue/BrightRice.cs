namespace Blockhead.Models.ThreeTissue;

/// <summary>From z = yν/ς² = <see cref="Least"/> up, (e^-z I0(z))^-2 is 2πz - <see cref="Offset"/>, within 0.15%.</summary>
internal static class BrightRice
{
    public const float Least = 6, Offset = 1.646f;

    /// <summary>z is held to this, so that a product of four such factors cannot overflow.</summary>
    public const float Largest = 1e8f;
}
