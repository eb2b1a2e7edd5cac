using Blockhead.Imaging;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Tests.Blocks;

public class OverlapTests
{
    [Fact]
    public void Overlap_matches_brute_force_sampling()
    {
        var random = new Random(1);
        int partial = 0;
        for (int trial = 0; trial < 300; trial++)
        {
            (Vec3 half, Mat3 edges, Vec3 center) = (random.Vector(0.2, 3), random.VoxelEdges(), random.Vector(-2.5, 2.5));
            double share = new VoxelCutter(half, edges).Cut(center).Share;
            Assert.Equal(SampledShare(center, edges, point => Inside(point, half)), share, 2e-3);
            partial += share is > 0 and < 1 ? 1 : 0;
        }

        Assert.True(partial > 150);
    }

    [Fact]
    public void Derivatives_match_finite_differences()
    {
        const double Step = 1e-5;
        var random = new Random(2);
        for (int trial = 0; trial < 2000; trial++)
        {
            (Vec3 half, Mat3 edges, Vec3 center) = (random.Vector(0.2, 4), random.VoxelEdges(), random.Vector(-3, 3));
            VoxelOverlap overlap = new VoxelCutter(half, edges).Cut(center);
            for (int axis = 0; axis < 3; axis++)
            {
                double Slope(Func<Vec3, VoxelOverlap> moved) => (moved(Vec3.Zero.With(axis, Step)).Share - moved(Vec3.Zero.With(axis, -Step)).Share) / (2 * Step);
                Assert.Equal(Slope(shift => new VoxelCutter(half, edges).Cut(center - shift)), overlap.ByShift[axis], 1e-4);
                Assert.Equal(Slope(size => new VoxelCutter(half + 0.5 * size, edges).Cut(center)), overlap.BySize[axis], 1e-4);
                Assert.Equal(Slope(turn => new VoxelCutter(half, Mat3.Rotation(-turn) * edges).Cut(Mat3.Rotation(-turn) * center)), overlap.ByTurn[axis], 1e-4);
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-12)]
    [InlineData(1e-8)]
    [InlineData(1e-4)]
    public void Faces_that_lie_on_voxel_boundaries_are_counted_once(double tilt)
    {
        var half = new Vec3(1.5, 0.75, 0.5);
        Mat3 edges = Mat3.Rotation(new(tilt, 2 * tilt, -tilt));
        foreach (int voxel in Enumerable.Range(0, 125))
        {
            var center = new Vec3(voxel % 5 - 2, voxel / 5 % 5 - 2, voxel / 25 - 2);
            double Along(int axis) => Math.Clamp(half[axis] + 0.5 - Math.Abs(center[axis]), 0, 1);
            Assert.Equal(Along(0) * Along(1) * Along(2), new VoxelCutter(half, edges).Cut(center).Share, 1e-8 + 2 * tilt);
        }
    }

    [Fact]
    public void Overlaps_add_up_to_the_volume_on_any_grid()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 40; trial++)
        {
            (Region region, Block block) = (random.Cube(17), random.Cuboid());
            Assert.Equal(1, Overlaps(block, region, exact: true).Sum() * region.Grid.VoxelVolume / block.Volume, 1e-5);
        }
    }

    [Fact]
    public void The_slab_product_stays_near_the_exact_overlap()
    {
        var random = new Random(4);
        for (int trial = 0; trial < 40; trial++)
        {
            (Region region, Block block) = (random.Cube(17), random.Cuboid());
            double[] errors = [.. Overlaps(block, region, exact: true).Zip(Overlaps(block, region, exact: false)).Where(pair => pair != (0, 0)).Select(pair => Math.Abs(pair.First - pair.Second))];
            Assert.InRange(errors.Max(), 0, 0.15);
            Assert.InRange(errors.Average(), 0, 0.025);
        }
    }

    internal static bool Inside(Vec3 point, Vec3 half) => Math.Abs(point.X) < half.X && Math.Abs(point.Y) < half.Y && Math.Abs(point.Z) < half.Z;

    internal static double SampledShare(Vec3 center, Mat3 edges, Func<Vec3, bool> inside, int side = 40)
    {
        int hits = 0;
        for (int point = 0; point < side * side * side; point++)
        {
            hits += inside(center + edges * (new Vec3(point % side + 0.5, point / side % side + 0.5, point / side / side + 0.5) / side - new Vec3(0.5, 0.5, 0.5))) ? 1 : 0;
        }

        return (double)hits / (side * side * side);
    }

    /// <summary>For each voxel of the region.</summary>
    internal static double[] Overlaps(Block block, Region region, bool exact)
    {
        var bricks = new Bricks(region);
        Solid solid = Solid.Of(block, bricks, exact);
        var coverage = new Coverage();
        List<int> near = [];
        bricks.Near(solid, near);
        var overlaps = new double[region.Count];
        foreach (int brick in near.Where(brick => solid.Cover(bricks.Positions[brick], coverage, withSlopes: false)))
        {
            for (int lane = 0; lane < bricks.Rows(brick).Length; lane++)
            {
                overlaps[bricks.Rows(brick)[lane]] = coverage.Overlap[lane];
            }
        }

        return overlaps;
    }
}
