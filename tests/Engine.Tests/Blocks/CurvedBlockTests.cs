using Blockhead.Imaging;
using Blockhead.Models.Blocks;

namespace Blockhead.Tests.Blocks;

public class CurvedBlockTests
{
    [Fact]
    public void A_quarter_circle_ends_where_geometry_says()
    {
        var block = new Block(Vec3.Zero, Mat3.Identity, new(10 * Math.PI, 4, 2), default) { Form = new(BendY: 0.1, TaperZ: 0.02) };
        Block end = block.Slid(5 * Math.PI);

        AssertNear(new(10, 10, 0), end.Center, 1e-12);
        AssertNear(new(0, 1, 0), end.Fibre, 1e-12);
        Assert.Equal(2 * Math.Exp(0.1 * Math.PI), end.Size.Z, 1e-12);
    }

    [Fact]
    public void Places_and_points_are_inverse_and_fibres_follow_the_walls()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            (Block block, Vec3 place) = (random.Curved(), random.Vector(-3, 3));
            AssertNear(place, block.PlaceOf(block.PointAt(place)), 1e-9);

            Block straight = block with { Form = block.Form with { BendY = 0, BendZ = 0 } };
            Vec3 onwards = new(place.X + 1e-6, place.Y * Math.Exp(1e-6 * block.Form.TaperY), place.Z * Math.Exp(1e-6 * block.Form.TaperZ));
            AssertNear((straight.PointAt(onwards) - straight.PointAt(place)).Unit(), straight.FibreAt(place), 1e-6);
        }
    }

    [Fact]
    public void Overlap_is_near_brute_force_sampling()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 6; trial++)
        {
            (Block block, Region region) = (random.Curved(), random.Cube(21));
            double[] overlaps = OverlapTests.Overlaps(block, region, exact: true);
            double Sampled(Vec3 center) => block.DepthAt(block.PlaceOf(center)) < -3 ? 0
                : OverlapTests.SampledShare(center, region.Grid.VoxelToRas, point => block.DepthAt(block.PlaceOf(point)) > 0, side: 10);
            double[] errors = [.. overlaps.Zip(region.Voxels.Select(region.Grid.CenterRas).Select(Sampled)).Where(pair => pair != (0, 0)).Select(pair => Math.Abs(pair.First - pair.Second))];

            Assert.InRange(errors.Average(), 0, 0.025);
            Assert.InRange(errors.Max(), 0, 0.2);
            Assert.Equal(1, overlaps.Sum() * region.Grid.VoxelVolume / block.Volume, 0.04);
        }
    }

    [Fact]
    public void Softness_fades_a_face_over_its_width_and_keeps_the_volume()
    {
        Region region = Region.Whole(new(81, 41, 41, Mat3.Diagonal(0.25, 0.25, 0.25), new(-10, -5, -5)));
        var block = new Block(Vec3.Zero, Mat3.Identity, new(10, 5, 5), default) { Form = new(Softness: 4) };
        double[] overlaps = OverlapTests.Overlaps(block, region, exact: true);

        Assert.Equal([1, 0.75, 0.5, 0.25, 0], new[] { 48, 56, 60, 64, 72 }.Select(i => Math.Round(overlaps[region.Grid.IndexOf(i, 20, 20)], 3)));
        Assert.Equal(1, overlaps.Sum() * region.Grid.VoxelVolume / block.Volume, 1e-3);
    }

    [Fact]
    public void The_signal_follows_the_local_fibre()
    {
        var random = new Random(3);
        (Block block, Region region, GradientTable table) = (random.Curved(), random.Cube(11), random.Table());
        double[] overlaps = OverlapTests.Overlaps(block, region, exact: true);
        RegionValues rendered = BlockRenderer.Render([block], region, table);
        for (int row = 0; row < region.Count; row++)
        {
            Vec3 fibre = block.FibreAt(block.PlaceOf(region.Grid.CenterRas(row)));
            Assert.All(Enumerable.Range(0, table.Count), volume =>
                Assert.Equal(overlaps[row] * block.Tissue.Signal(fibre, table.BValues[volume], table.DirectionsRas[volume]), rendered[row][volume], 0.02));
        }
    }

    [Fact]
    public void The_mesh_encloses_the_volume_and_the_hull_holds_the_mesh()
    {
        var random = new Random(4);
        for (int trial = 0; trial < 50; trial++)
        {
            Block block = random.Curved();
            Assert.Equal(1, RendererTests.EnclosedVolumes([block])[0] / block.Volume, 0.02);
            (Vec3 center, Mat3 axes, Vec3 half) = block.Hull();
            Assert.All(BlockMesh.Of([block]).PointsRas.Chunk(3), p => Assert.True(OverlapTests.Inside(axes * (new Vec3(p[0], p[1], p[2]) - center), 1.0001 * half)));
        }
    }

    [Fact]
    public void The_parts_of_an_arc_join_into_it_again()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 50; trial++)
        {
            Block block = random.Curved();
            block = block with { Form = block.Form with { TaperY = 0, TaperZ = 0 } };
            (Block first, Block second) = Reshape.Split(block, 0, random.Between(0.3, 0.7));
            Block joined = Reshape.Join(first, second)!;

            AssertNear(block.Center, joined.Center, 1e-6);
            AssertNear(block.Bend, joined.Bend, 1e-6);
            AssertNear(block.Size, joined.Size, 1e-6);
            Assert.Null(Reshape.Join(block, block with { Center = block.Center + block.Size.Y * block.Axes.Row1 }));
        }
    }

    private static void AssertNear(Vec3 expected, Vec3 actual, double tolerance) => Assert.True((expected - actual).Length < tolerance, $"Expected {expected}, found {actual}");
}
