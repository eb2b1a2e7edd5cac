namespace Blockhead.Models.ThreeTissue;

/// <summary>Where each number sits in one draw from a voxel's posterior. Signals and noise are in sigmas, and diffusivities in µm²/ms.</summary>
internal static class Draw
{
    public const int CsfSignal = 0, GreySignal = 1, WhiteSignal = 2, CsfDiffusivity = 3, GreyDiffusivity = 4, Radial = 5, Excess = 6;

    /// <summary>The numbers above describe the tissues, and a tile shares them.</summary>
    public const int SharedCount = 7;

    public const int Csf = 7, Grey = 8, White = 9, X = 10, Y = 11, Z = 12, Noise = 13;

    public const int Width = 14;

    /// <summary>µm²/ms in mm²/s.</summary>
    public const double DiffusivityUnit = 1e-3;
}
