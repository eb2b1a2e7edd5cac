using Blockhead.Imaging;
using Blockhead.Models.Blocks;

namespace Blockhead.Tests.Blocks;

public sealed class TractStartTests
{
    private static readonly Scan Scan = Synthetic.Scan(sigma: 5);
    private static readonly Vec3 Middle = Scan.Grid.ToRas(new(3, 2.5, 2));

    private readonly List<string> warnings = [];

    [Fact]
    public void A_bundle_gives_one_block_with_the_scans_tissue()
    {
        Block block = Assert.Single(Start(Region.Whole(Scan.Grid), Enumerable.Range(0, Scan.Grid.VoxelCount).Select(voxel => Line(Scan.Grid.CenterRas(voxel), voxel % 2 == 0 ? 6 : -6))));

        Assert.Empty(warnings);
        Assert.Equal(1, Math.Abs(block.Fibre.Dot(Synthetic.Fibre)), 1e-6);
        Assert.InRange((block.Center - Middle).Length, 0, 1);
        Assert.Equal(Synthetic.Tissue.S0, block.Tissue.S0, 20.0);
        Assert.Equal(Synthetic.Tissue.Md, block.Tissue.Md, 3e-5);
        Assert.Equal(Synthetic.Tissue.Fa, block.Tissue.Fa, 0.02);
    }

    [Fact]
    public void A_tangle_gives_a_bounded_number_of_blocks()
    {
        var random = new Random(1);
        Vec3 Anywhere() => Scan.Grid.CenterRas(random.Next(Scan.Grid.VoxelCount));
        Assert.InRange(Start(Region.Whole(Scan.Grid), Enumerable.Range(0, 2000).Select(_ => new[] { Anywhere(), Anywhere() })).Count, 1, TractStart.MostBlocks);
    }

    [Theory]
    [InlineData(500, "miss the scan")]
    [InlineData(0, "miss the region")]
    public void Lines_that_miss_give_a_warning_and_no_blocks(double shift, string warning)
    {
        Assert.Empty(Start(new(Scan.Grid, [0]), [Line(Middle + new Vec3(shift, 0, 0), 1)]));
        Assert.Contains(warning, Assert.Single(warnings));
    }

    private static Vec3[] Line(Vec3 middle, double reach) => [.. Enumerable.Range(-3, 7).Select(step => middle + reach * step / 6 * Synthetic.Fibre)];

    private IReadOnlyList<Block> Start(Region region, IEnumerable<Vec3[]> lines)
    {
        var start = new TractStart(Scan, region);
        lines.ToList().ForEach(start.Add);
        return start.Blocks("lines.tck", warnings);
    }
}
