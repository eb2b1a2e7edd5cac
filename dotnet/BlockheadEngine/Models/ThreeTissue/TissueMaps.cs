using Blockhead.Imaging;

namespace Blockhead.Models.ThreeTissue;

/// <summary>The maps of a three-tissue fit, by name.</summary>
internal static class TissueMaps
{
    public const string White = "wm_fraction", Grey = "gm_fraction", Csf = "csf_fraction", Fa = "fibre_fa", Md = "fibre_md", Ad = "fibre_ad", Rd = "fibre_rd";
    public const string Rgb = "tissue_rgb", Cone = "cone", RHat = "r_hat", Compartments = "compartments", DeviationSuffix = "_sd";

    /// <summary>Each gives a map of its posterior mean and one of its deviation.</summary>
    public static IReadOnlyList<Quantity> Quantities { get; } =
    [
        new(White, "White matter's share of the voxel", (d, _) => d[Draw.White]),
        new(Grey, "Grey matter's share of the voxel", (d, _) => d[Draw.Grey]),
        new(Csf, "CSF's share of the voxel", (d, _) => d[Draw.Csf]),
        new(Fa, "Fractional anisotropy of the white matter alone", (d, _) => d[Draw.Excess] / Math.Sqrt(Square(d[Draw.Radial] + d[Draw.Excess]) + 2 * Square(d[Draw.Radial]))),
        new(Md, "Mean diffusivity of the white matter alone, mm²/s", (d, _) => Draw.DiffusivityUnit * (d[Draw.Radial] + d[Draw.Excess] / 3)),
        new(Ad, "Axial diffusivity of the white matter alone, mm²/s", (d, _) => Draw.DiffusivityUnit * (d[Draw.Radial] + d[Draw.Excess])),
        new(Rd, "Radial diffusivity of the white matter alone, mm²/s", (d, _) => Draw.DiffusivityUnit * d[Draw.Radial]),
        new("gm_diffusivity", "Diffusivity of grey matter, mm²/s", (d, _) => Draw.DiffusivityUnit * d[Draw.GreyDiffusivity]),
        new("csf_diffusivity", "Diffusivity of CSF, mm²/s", (d, _) => Draw.DiffusivityUnit * d[Draw.CsfDiffusivity]),
        new("wm_signal", "Unweighted signal of pure white matter", (d, sigma) => sigma * d[Draw.WhiteSignal]),
        new("gm_signal", "Unweighted signal of pure grey matter", (d, sigma) => sigma * d[Draw.GreySignal]),
        new("csf_signal", "Unweighted signal of pure CSF", (d, sigma) => sigma * d[Draw.CsfSignal]),
        new("noise", "The voxel's own Rician noise level", (d, sigma) => sigma * d[Draw.Noise]),
    ];

    /// <summary>Every map in order, with values from <paramref name="source"/>, which is given a name and a width.</summary>
    public static VoxelMap[] Create(Func<string, int, RegionValues> source)
    {
        VoxelMap Map(string name, string description, int width = 1, float outside = 0) => new(name, description, source(name, width), outside);
        return
        [
            Map(Rgb, "The fractions as colour: red is CSF, green white matter, blue grey matter", 3),
            .. Quantities.Select(quantity => Map(quantity.Name, quantity.Description)),
            Map(PeaksMap.Name, "Fibre direction in RAS, scaled by the white matter fraction", 3, float.NaN),
            Map(Cone, "Half-angle of the cone that holds 95% of the fibre directions drawn, degrees"),
            Map(RHat, "Largest potential scale reduction factor of the voxel's quantities; 1 when the chains agree"),
            .. Quantities.Select(quantity => Map(quantity.Name + DeviationSuffix, $"Posterior standard deviation of {quantity.Name}")),
            Map(Compartments, "For prediction: the signals of CSF, grey and white matter, then their diffusivities (CSF, grey, radial, axial less radial) in mm²/s", Draw.SharedCount),
        ];
    }

    private static double Square(double x) => x * x;

    /// <param name="Of">Takes a draw and the scan's noise level.</param>
    internal sealed record Quantity(string Name, string Description, Func<ReadOnlySpan<float>, double, double> Of);
}
