using Blockhead.Anatomy;
using Blockhead.Imaging;
using Blockhead.Models.Bundles;
using Blockhead.Tests.Anatomy;

namespace Blockhead.Tests.Models.Bundles;

/// <summary>The two levels of a bundle's fit, where the fibres run along x.</summary>
public class LineFittingTests
{
    private static readonly Vec3 Own = new(1, 0, 0);

    /// <summary>A bundle 40 mm long and 8 mm thick, with a wave in it that is up to 17 degrees off the fibres.</summary>
    private static readonly Vec3[][] Wavy =
        [.. Enumerable.Range(0, 25).Select(line => Enumerable.Range(-10, 21).Select(n => new Vec3(2 * n, line % 5 * 2 - 4 + 1.4 * Math.Sin(n * Math.PI / 7), line / 5 * 2 - 4)).ToArray())];

    [Theory]
    [InlineData(false, 0)]
    [InlineData(false, 0.5)]
    [InlineData(true, 0)]
    [InlineData(true, 0.5)]
    public void Lines_turn_towards_their_own_fibres_whatever_crosses_them_and_stay_in_place(bool asOneWarp, double crossing)
    {
        Vec3[][] fitted = Fit(asOneWarp, Spread(0.5 * Own, crossing * new Vec3(0, 1, 0)));

        Assert.InRange(MeanAngle(fitted) / MeanAngle(Wavy), 0, asOneWarp ? 0.7 : crossing > 0 ? 0.6 : 0.4);
        Assert.All(fitted.Zip(Wavy), pair => Assert.InRange((pair.First.Aggregate((a, b) => a + b) - pair.Second.Aggregate((a, b) => a + b)).Length / pair.First.Length, 0, 0.2));
        Assert.All(fitted, line => Assert.InRange(Polyline.Length(line), 39.5, 41.5));
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(false, 0.8)]
    [InlineData(true, 0)]
    [InlineData(true, 0.8)]
    public void Lines_with_no_fibres_of_their_own_keep_their_shape(bool asOneWarp, double crossing)
    {
        Vec3[][] fitted = Fit(asOneWarp, Spread(crossing * new Vec3(0, 0, 1)));
        Assert.InRange(fitted.SelectMany(line => line).Zip(Wavy.SelectMany(line => line), (a, b) => (a - b).Length).Max(), 0, 0.3);
    }

    [Fact]
    public void A_stopped_warp_leaves_the_lines_where_they_are() => Assert.All(BundleWarp.Fit(Wavy, Spread(Own), new(canceled: true)).Shifts, shift => Assert.Equal(default, shift));

    private static FibreSpread Spread(params Vec3[] fibres) => new(Heads.Of(Heads.Grid(11, spacing: 5), Heads.Table(30, 1000), _ => fibres), new());

    private static Vec3[][] Fit(bool asOneWarp, FibreSpread spread)
    {
        Warp? warp = asOneWarp ? BundleWarp.Fit(Wavy, spread, TestContext.Current.CancellationToken) : null;
        return Array.ConvertAll(Wavy, line => warp is null ? LineFit.Fitted(line, spread) : Array.ConvertAll(line, point => point + warp.ShiftAt(point)));
    }

    private static double MeanAngle(Vec3[][] lines) => lines.SelectMany(line => line.Zip(line.Skip(1), (start, end) => Heads.Degrees(end - start, Own))).Average();
}
