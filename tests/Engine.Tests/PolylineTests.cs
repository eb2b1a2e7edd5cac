using Blockhead.Imaging;

namespace Blockhead.Tests;

public class PolylineTests
{
    /// <summary>Seven mm long, with uneven steps and repeated points.</summary>
    private static readonly Vec3[] Elbow = [Vec3.Zero, Vec3.Zero, new(0.5, 0, 0), new(3, 0, 0), new(3, 0, 0), new(3, 4, 0), new(3, 4, 0)];

    [Fact]
    public void Resampling_takes_equal_steps_along_the_line()
    {
        Vec3[] points = Polyline.Resampled(Elbow, step: 1.05);

        Assert.Equal(7, Polyline.Length(Elbow));
        Assert.Equal(8, points.Length);
        Assert.All(points, (point, n) => Assert.Equal(0, (point - new Vec3(Math.Min(n, 3), Math.Max(0, n - 3), 0)).Length, 1e-12));
    }

    [Fact]
    public void Resampling_keeps_two_points_and_bounds_the_steps_to_a_stray_one()
    {
        Assert.Equal([Elbow[0], Elbow[^1]], Polyline.Resampled(Elbow, step: 100));
        Assert.Equal([Elbow[3], Elbow[3]], Polyline.Resampled(Elbow[3..5], step: 1));
        Assert.Equal(501, Polyline.Resampled([Vec3.Zero, new(1e9, 0, 0)], step: 2).Length);
    }

    [Theory]
    [InlineData(0, 0.5, 0)]
    [InlineData(0.25, 1.75, 0)]
    [InlineData(0.75, 3, 2)]
    [InlineData(1, 3, 4)]
    public void A_share_of_the_way_counts_points_and_not_length(double share, double x, double y) => Assert.Equal(new(x, y, 0), Polyline.At([Elbow[2], Elbow[3], Elbow[5]], share));

    [Fact]
    public void Smoothing_takes_out_a_zigzag_and_keeps_the_bend_and_the_ends()
    {
        Vec3[] arc = [.. Enumerable.Range(0, 25).Select(n => new Vec3(10 * Math.Cos(0.2 * n), 10 * Math.Sin(0.2 * n), n % 2 - 0.5))];
        Vec3[] smooth = Polyline.Smoothed(arc, passes: 6);

        Assert.Equal((arc[0], arc[^1]), (smooth[0], smooth[^1]));
        Assert.All(smooth[4..^4], point => Assert.Equal(0, point.Z, 0.03));
        Assert.All(smooth[4..^4], point => Assert.Equal(10, double.Hypot(point.X, point.Y), 0.03));
    }

    [Theory]
    [InlineData(8, 7, 1)]
    [InlineData(8, 9, 2)]
    [InlineData(8, 1000, 256)]
    [InlineData(7, 90, 16)]
    public void A_sample_of_lines_has_one_stride_from_the_first_to_the_last(int most, int added, int stride)
    {
        var sample = new LineSample(most);
        for (int line = 0; line < added; line++)
        {
            sample.Add([new(line, 0, 0)]);
        }

        Assert.Equal(Enumerable.Range(0, added).Where(line => line % stride == 0), sample.Lines.Select(line => (int)line[0].X));
    }
}
