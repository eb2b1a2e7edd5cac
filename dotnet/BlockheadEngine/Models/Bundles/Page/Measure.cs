using Blockhead.Drawing;

namespace Blockhead.Models.Bundles.Page;

/// <summary>One of a bundle's values, as a person reads it. Its texts are HTML.</summary>
/// <param name="Name">As in <see cref="Bundle.Values"/>.</param>
/// <param name="Scale">Takes the saved value to the unit that is shown.</param>
/// <param name="Step">The least difference that is shown.</param>
internal sealed record Measure(string Name, string Heading, string Unit, double Scale, double Step, string Meaning)
{
    public const string Blank = "–";

    private const string Diffusivity = "10⁻³ mm²/s";

    /// <summary>Of a sample's largest value: what shows three digits or four.</summary>
    private const double SampleStep = 1 / 300.0;

    public static Measure Volume { get; } = new("volume", "Volume", "mL", 1e-3, 0.1, "The sum of its shares of all voxels. Bundles overlap, so their volumes do not add up.");

    public static Measure Length { get; } = new("length", "Length", "mm", 1, 1, "The mean length of its lines.");

    /// <summary>The range that its profile's axis always covers; null where the page shows no profile.</summary>
    public double[]? Usual { get; init; }

    public static Measure[] All(BundleRecord record) =>
    [
        Volume,
        Length,
        new("fa", "FA", "", 1, 0.001, "Fractional anisotropy: 0 where water moves alike in all directions, and 1 where it moves along one only.") { Usual = [0, 0.8] },
        new("md", "MD", Diffusivity, 1e3, 0.001, "Mean diffusivity, over all directions.") { Usual = [0.6, 1.2] },
        new("ad", "AD", Diffusivity, 1e3, 0.001, "Axial diffusivity, along the tensor's main axis."),
        new("rd", "RD", Diffusivity, 1e3, 0.001, "Radial diffusivity, across that axis."),
        new(BundleMeter.Density, "Density", "", 1, 0.01, "The share of the weighted signal that comes from fibres running the bundle's way. Fibres that cross it change this little. It depends on the b-value.") { Usual = [0, 1] },
        .. record.Samples.Select(name => new Measure(name, Html.Escape(name), "", 1, SampleStep * Largest(record, name), "The mean of the image that was given by this name, in its own unit.") { Usual = [] }),
    ];

    /// <summary>A size that is too small to show is not shown as none.</summary>
    public string Text(double value) => !double.IsFinite(value) ? Blank
        : this == Volume && value > 0 && Scale * value < Step / 2 ? $"&lt;{Step}"
        : Ticks.Format(Step)(Scale * value);

    private static double Largest(BundleRecord record, string name) => record.Bundles.Select(bundle => Math.Abs(bundle[name])).Where(double.IsFinite).DefaultIfEmpty().Max();
}
