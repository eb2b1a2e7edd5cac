using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Search;
using Blockhead.Tests.Compute;

namespace Blockhead.Tests.Blocks;

[Trait("Tier", "slow")]
public class GpuSearchTests
{
    private const double Sigma = 8;

    [Theory, MemberData(nameof(GpuKernelTests.Cases), MemberType = typeof(GpuKernelTests))]
    public void A_whole_search_on_a_device_recovers_a_bar(string device, bool inTissue)
    {
        var random = new Random(inTissue ? 1 : 2);
        var bar = new Block(random.Vector(-0.3, 0.3), Mat3.Rotation(random.Vector(-0.3, 0.3)), new(8, 5, 4), new(290, 0.0007, 0.7));
        FitProblem problem = Problem([bar], inTissue, random);
        using SearchPlan onDevice = new(problem, [], int.MaxValue, cuboids: false, new() { Gpu = TestGpus.Get(device) }), onHost = new(problem, [], int.MaxValue, cuboids: false, new());

        FastSearch search = onDevice.Search(inTissue), reference = onHost.Search(inTissue);
        Block found = Assert.Single(search.Finish()), expected = Assert.Single(reference.Finish());

        Assert.True(found.Fibre.Cross(bar.Fibre).Length < 0.03);
        Assert.True((found.Center - bar.Center).Length < 0.2);
        Assert.Equal(1, found.Volume / bar.Volume, 0.1);
        Assert.Equal(bar.Tissue.Fa, found.Tissue.Fa, inTissue ? 0.1 : 0.02);
        Assert.Equal(reference.Canvas.Deviance, search.Canvas.Deviance, 1.0);
        Assert.Equal(1, found.Importance / expected.Importance, 0.01);
        IReadOnlyDictionary<Delegate, long> launches = Assert.IsType<GpuCanvas>(search.Canvas).Launches;
        Assert.All(Launcher.Kernels, kernel => Assert.True(launches.GetValueOrDefault(kernel) > 0));
    }

    /// <summary>Only on PoCL, whose launches are far cheaper.</summary>
    [Fact]
    public void A_crossing_is_recovered_the_same_on_any_number_of_threads()
    {
        var random = new Random(3);
        Block[] bars = [.. new[] { 0.1, 1.4 }.Select(angle => new Block(random.Vector(-0.3, 0.3), Mat3.Rotation(new(0.1, 0, angle)), new(8, 3.5, 4), new(290, 0.0007, 0.7)))];
        FitProblem problem = Problem(bars, inTissue: false, random);
        IReadOnlyList<Block> Fit(int threads)
        {
            using var plan = new SearchPlan(problem, [], int.MaxValue, cuboids: true, new() { Gpu = TestGpus.Get(TestGpus.Pocl), Threads = threads });
            return plan.Search(inTissue: false).Finish();
        }

        IReadOnlyList<Block> found = Fit(threads: 1);

        Assert.Equal(2, found.Count);
        Assert.All(bars, bar => Assert.Contains(found, block => block.Fibre.Cross(bar.Fibre).Length < 0.05 && Math.Abs(block.Volume / bar.Volume - 1) < 0.1));
        Assert.Equal(found, Fit(threads: 3));
    }

    [Fact]
    public void A_bent_bar_gets_its_bend()
    {
        var bar = new Block(new(0, -0.5, 0), Mat3.Rotation(new(0.1, 0.05, 0.1)), new(8, 4, 4), new(290, 0.0007, 0.7)) { Form = new(BendY: 0.1) };
        using var plan = new SearchPlan(Problem([bar], inTissue: false, new(4)), [], int.MaxValue, cuboids: false, new() { Gpu = TestGpus.Get(TestGpus.Pocl) });

        Block found = Assert.Single(plan.Search(inTissue: false).Finish());

        Assert.Equal(bar.Form.Curvature, found.Form.Curvature, 0.01);
        Assert.Equal(1, found.Volume / bar.Volume, 0.1);
    }

    /// <summary>120 voxels of 2 mm in 13 volumes. In tissue, what the bars leave of a voxel is isotropic.</summary>
    private static FitProblem Problem(Block[] bars, bool inTissue, Random random)
    {
        var region = Region.Whole(new(6, 5, 4, Mat3.Diagonal(2, 2, 2), new(-5, -4, -3)));
        static Vec3 Spiral(int index, double z) => new(Math.Sqrt(1 - z * z) * Math.Cos(2.4 * index), Math.Sqrt(1 - z * z) * Math.Sin(2.4 * index), z);
        var table = new GradientTable([0, .. Enumerable.Repeat(1000.0, 12)], [Vec3.Zero, .. Enumerable.Range(0, 12).Select(index => Spiral(index, (index + 0.5) / 12))]);
        RegionValues values = BlockRenderer.Render(bars, region, table);
        double Noise() => Sigma * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
        for (int row = 0; row < region.Count; row++)
        {
            double rest = inTissue ? 1 - values[row][0] / bars[0].Tissue.S0 : 0;
            for (int volume = 0; volume < values.Width; volume++)
            {
                values[row][volume] = (float)double.Hypot(values[row][volume] + rest * 300 * Math.Exp(-0.0008 * table.BValues[volume]) + Noise(), Noise());
            }
        }

        return new(null!, table, values, Sigma);
    }
}
