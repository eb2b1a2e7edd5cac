using Blockhead.Imaging;

namespace Blockhead.Models.Blocks;

/// <summary>A prolate diffusion tensor without its direction (thesis Eq. 2.4 and 2.5). Diffusivities are in mm²/s.</summary>
internal readonly record struct Tissue(double S0, double Md, double Fa)
{
    /// <summary>Axial less radial diffusivity.</summary>
    public double Excess => 3 * Md * Fa / Math.Sqrt(3 - 2 * Fa * Fa);

    public double Radial => Md - Excess / 3;

    public double Axial => Md + 2 * Excess / 3;

    public static Tissue FromDiffusivities(double s0, double axial, double radial) =>
        new(s0, (axial + 2 * radial) / 3, axial > 0 ? (axial - radial) / Math.Sqrt(axial * axial + 2 * radial * radial) : 0);

    public double Signal(Vec3 fibre, double b, Vec3 gradient)
    {
        double cos = fibre.Dot(gradient);
        return S0 * Math.Exp(-b * (Radial + Excess * cos * cos));
    }
}
