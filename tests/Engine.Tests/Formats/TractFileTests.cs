using Blockhead.Imaging;

namespace Blockhead.Tests.Formats;

public sealed class TractFileTests
{
    /// <summary>The figures are NiBabel's and VTK's. The point is the mean over lines of (first point + 2 x mean point) / 3.</summary>
    [Theory]
    [InlineData("EuDX_small_25.trk", 60, 228, -71.5702, -113.9306, -59.3519)]
    [InlineData("complex.trk", 3, 8, 1.6667, 2.6667, 3.6667)]
    [InlineData("complex_big_endian.trk", 3, 8, 1.6667, 2.6667, 3.6667)]
    [InlineData("empty.tck", 0, 0, 0.0000, 0.0000, 0.0000)]
    [InlineData("empty.trk", 0, 0, 0.0000, 0.0000, 0.0000)]
    [InlineData("matlab_nan.tck", 1, 108, -0.2782, -6.1620, 11.1549)]
    [InlineData("mrtrix/out0.vtk", 500, 3408, 38.3024, 52.0009, 35.5738)]
    [InlineData("mrtrix/tracks-binary.vtk", 500, 3408, 38.3024, 52.0009, 35.5738)]
    [InlineData("multiline_header_field.tck", 1, 253, 0.0000, 0.0000, 0.0000)]
    [InlineData("simple.tck", 3, 8, 1.6667, 2.6667, 3.6667)]
    [InlineData("simple.trk", 3, 8, 1.6667, 2.6667, 3.6667)]
    [InlineData("simple_big_endian.tck", 3, 8, 1.6667, 2.6667, 3.6667)]
    [InlineData("slicer/fiber_vtk.vtk", 8, 1079, 3.7235, 15.0874, 40.6098)]
    [InlineData("slicer/fiber_vtp.vtp", 8, 1079, 3.7235, 15.0874, 40.6098)]
    [InlineData("slicer/tractography.vtk", 20, 1293, -7.3748, -32.8079, -24.3684)]
    [InlineData("slicer/tractography.vtp", 20, 1293, -7.3748, -32.8079, -24.3684)]
    [InlineData("standard.LPS.trk", 120, 360, 1.5000, 6.1000, 6.2000)]
    [InlineData("standard.tck", 120, 360, 1.5000, 6.1000, 6.2000)]
    [InlineData("standard.trk", 120, 360, 1.5000, 6.1000, 6.2000)]
    [InlineData("tracks300.trk", 300, 14576, 88.2124, 111.3883, 77.3977)]
    [InlineData("ukf_2T_fiber.vtk", 1, 54, 34.4874, 104.1687, 66.2534)]
    public void Public_samples_agree_with_other_readers(string name, int count, int points, double r, double a, double s)
    {
        List<Vec3[]> lines = Specimens.ReadLines(SharedData.File("formats/tracts/" + name));

        Assert.Equal((count, points), (lines.Count, lines.Sum(line => line.Length)));
        Samples.AssertNear(new(r, a, s), Mean([.. lines.Select(line => (line[0] + 2 * Mean(line)) / 3)]), 2e-4);
    }

    [Fact]
    public void MRtrixs_empty_file_without_a_title_has_no_lines() => Assert.Empty(Specimens.ReadLines(SharedData.File("formats/tracts/mrtrix/empty.vtk")));

    private static Vec3 Mean(Vec3[] points) => points.Aggregate(Vec3.Zero, (sum, point) => sum + point / points.Length);
}
