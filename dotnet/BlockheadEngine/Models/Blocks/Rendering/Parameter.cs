namespace Blockhead.Models.Blocks.Rendering;

/// <summary>The ways a block can change, as places in a derivative or a step. Shifts and turns are about the block's own axes.</summary>
internal static class Parameter
{
    /// <summary>Three of them, mm. The first slides the block along its axis, straight or not.</summary>
    public const int Shift = 0;

    /// <summary>Three of them, radians. The first is a roll about the fibre.</summary>
    public const int Turn = 3;

    /// <summary>Three full side lengths, mm.</summary>
    public const int Size = 6;

    public const int CuboidGeometryCount = 9;

    /// <summary>Two of them, as in <see cref="Form"/>.</summary>
    public const int Bend = CuboidGeometryCount;

    /// <summary>Two of them.</summary>
    public const int Taper = Bend + 2;

    /// <summary>In mm.</summary>
    public const int Softness = Taper + 2;

    public const int Roundness = Softness + 1;

    public const int GeometryCount = Roundness + 1;

    public const int LogS0 = GeometryCount;

    /// <summary>Radial diffusivity, µm²/ms.</summary>
    public const int Radial = LogS0 + 1;

    /// <summary>Axial less radial diffusivity, µm²/ms.</summary>
    public const int Excess = Radial + 1;

    public const int Count = Excess + 1;

    /// <summary>Those that turn the fibres at a fixed point, in order.</summary>
    public static ReadOnlySpan<int> Steering => [Shift + 1, Shift + 2, Turn, Turn + 1, Turn + 2, Bend, Bend + 1, Taper, Taper + 1];
}
