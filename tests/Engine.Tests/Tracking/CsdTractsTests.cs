using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Csd;
using Blockhead.Phantoms;

namespace Blockhead.Tests.Tracking;

public class CsdTractsTests
{
    [Fact]
    public void Streamlines_go_straight_through_a_crossing_and_stay_out_of_the_air()
    {
        Phantom phantom = Phantom.Make(new("cross60", Sigma: 29));
        VoxelGrid grid = phantom.Scan.Grid;
        IReadOnlyList<Vec3[]> lines = Track(phantom.Scan, Region.Whole(grid), 29);

        int[] counts = [.. phantom.Blocks.Select(block => lines.Count(line => Math.Abs((line[^1] - line[0]).Dot(block.Fibre)) > 0.9 * block.Size.X))];
        Assert.All(counts, count => Assert.InRange(count, lines.Count / 4 + 1, lines.Count));
        HashSet<int> bundles = [.. phantom.Mask.Voxels];
        int VoxelOf(Vec3 v) => grid.IndexOf((int)Math.Round(v.X), (int)Math.Round(v.Y), (int)Math.Round(v.Z));
        Assert.InRange(lines.SelectMany(line => line).Average(point => bundles.Contains(VoxelOf(grid.ToVoxel(point))) ? 0 : 1), 0, 0.001);
    }

    [Fact]
    public void A_ring_is_followed_once_round()
    {
        Phantom phantom = Phantom.Make(new("torus"));
        IReadOnlyList<Vec3[]> lines = Track(phantom.Scan, phantom.Mask, 14.5);

        Assert.InRange(lines.Count(line => (line[^1] - line[0]).Length < 2), lines.Count / 2 + 1, lines.Count);
        Assert.InRange(lines.Count(line => line.Length > 250), 0, lines.Count / 20);
    }

    [Fact]
    public void Noise_has_no_streamlines() => Assert.Empty(Track(Synthetic.Scan(1e6), Region.Whole(Synthetic.Grid), 1e6));

    [Fact]
    public void The_fiber_cup_has_long_streamlines_whatever_the_threads()
    {
        Scan scan = ScanFile.Read(SharedData.File("fibercup/acq-1_b-1500.nii.gz"), new(Grad: SharedData.File("fibercup/derived_b-1500.b")));
        Region mask = MaskFile.Read(SharedData.File("fibercup/wm.nii.gz"), scan.Grid, null, null, []);
        IReadOnlyList<Vec3[]> lines = Track(scan, mask, 8.4);

        Assert.InRange(lines.Count(line => (line[^1] - line[0]).Length > 50), 100, lines.Count);
        Assert.Equal(lines, Track(scan, mask, 8.4, threads: 1));
    }

    private static IReadOnlyList<Vec3[]> Track(Scan scan, Region region, double sigma, int threads = 2)
    {
        RegionValues observed = RegionValues.Gather(scan.Image, region);
        SampleCleaner.Clean(observed, scan.Gradients, sigma);
        return CsdTracts.Track(new FitProblem(scan, scan.Gradients, observed, sigma), new() { Threads = threads });
    }
}
