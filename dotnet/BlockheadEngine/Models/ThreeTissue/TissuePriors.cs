namespace Blockhead.Models.ThreeTissue;

/// <summary>A Gamma prior for each shared parameter, in the order and units of a <see cref="Draw"/>, and the limits of S_GM/S_CSF and S_WM/S_GM.</summary>
internal sealed record TissuePriors(float[] Means, float[] Shapes, float GreyLimit, float WhiteLimit)
{
    /// <summary>Of the fractions' Dirichlet prior. Below 1 it favours voxels of one or two tissues, as most are.</summary>
    public const float Concentration = 0.5f;

    /// <summary>A voxel's own noise level has the scan's as its mean, give or take a quarter.</summary>
    public const float NoiseShape = 16;

    /// <summary>In µm²/ms. With less, white matter can pass for grey or grey for white, which several shells reward enough to overrule a Gamma prior.</summary>
    public const float LeastExcess = 0.4f, LeastGreyDiffusivity = 0.6f;

    private const double ThesisGreyLimit = 0.6, ThesisWhiteLimit = 0.7;

    /// <summary>A scan with less contrast than the thesis's gets limits this far above its own ratios.</summary>
    private const double Headroom = 1.2;

    /// <summary>The means of the thesis's §2.5.1. It gives their widths only as a figure.</summary>
    public static IReadOnlyList<Spread> ThesisDiffusivities { get; } = [new(2.9, 0.2), new(1.1, 0.15), new(0.54, 0.15), new(0.86, 0.24)];

    /// <summary>The thesis's Table 2.1.</summary>
    public static IReadOnlyList<Spread> LiteratureDiffusivities { get; } = [new(3.19, 0.1), new(0.83, 0.05), new(0.42, 0.2), new(0.98, 0.24)];

    public static TissuePriors Of(IReadOnlyList<Spread> signals, IReadOnlyList<Spread> diffusivities, bool constrained)
    {
        Spread[] all = [.. signals, .. diffusivities];
        float Limit(double thesis, int tissue) => constrained ? (float)Math.Max(thesis, Headroom * all[tissue].Mean / all[tissue - 1].Mean) : float.PositiveInfinity;
        return new(
            [.. all.Select(prior => (float)prior.Mean)],
            [.. all.Select(prior => (float)Math.Pow(prior.Mean / prior.Deviation, 2))],
            Limit(ThesisGreyLimit, Draw.GreySignal),
            Limit(ThesisWhiteLimit, Draw.WhiteSignal));
    }
}

internal readonly record struct Spread(double Mean, double Deviation);
