namespace Blockhead.Models.Blocks.Rendering;

/// <summary>The ways a block can change, as places in a derivative or a step. Shifts and turns are about the block's own axes.</summary>
internal static class Parameter
{
    /// <summary>Three of them, mm.</summary>
    public const int Shift = 0;

    /// <summary>Three of them, radians. The first is a roll about the fibre.</summary>
    public const int Turn = 3;

    /// <summary>Three full side lengths, mm.</summary>
    public const int Size = 6;

    public const int GeometryCount = 9;

    public const int LogS0 = GeometryCount;

    /// <summary>Radial diffusivity, µm²/ms.</summary>
    public const int Radial = LogS0 + 1;

    /// <summary>Axial less radial diffusivity, µm²/ms.</summary>
    public const int Excess = Radial + 1;

    public const int Count = Excess + 1;
}
