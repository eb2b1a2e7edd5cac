using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Measuring;

/// <summary>A tissue as the numbers that are solved for: ln S0, then radial and excess diffusivity in µm²/ms.</summary>
internal static class Unknowns
{
    /// <summary>Of a loose prior about the search's values, which only holds still what the data leave free.</summary>
    public const double PriorPrecision = 1 / (0.3 * 0.3);

    public static Vec3 Lowest { get; } = new(double.NegativeInfinity, 0, 0.001);

    public static Vec3 Highest { get; } = new(double.PositiveInfinity, 4, 4);

    public static Vec3 Of(Tissue tissue) => new(Math.Log(tissue.S0), tissue.Radial * Scheme.DiffusivityScale, tissue.Excess * Scheme.DiffusivityScale);

    public static Tissue ToTissue(Vec3 x)
    {
        Tissue tissue = Tissue.FromDiffusivities(Math.Exp(x.X), (x.Y + x.Z) / Scheme.DiffusivityScale, x.Y / Scheme.DiffusivityScale);
        return tissue with { Fa = Math.Min(tissue.Fa, 1) };
    }

    /// <summary>A block's mean signal in each shell. With well-spread gradients it is the same all along a curved block.</summary>
    public static double[] ShellMeans(Block block, Scheme scheme, double unit)
    {
        Vec3 x = Of(block.Tissue);
        System.Numerics.Vector3 fibre = block.Fibre.ToSingle();
        var means = new double[scheme.Shells.Length];
        for (int shell = 0; shell < means.Length; shell++)
        {
            (int start, int end) = scheme.Shells[shell];
            for (int j = start; j < end; j++)
            {
                float cos = System.Numerics.Vector3.Dot(fibre, scheme.Directions[j]);
                means[shell] += MathF.Exp(-scheme.B[j] * (float)(x.Y + x.Z * cos * cos));
            }

            means[shell] *= block.Tissue.S0 / unit / (end - start);
        }

        return means;
    }
}
