using Blockhead.Imaging;
using static Blockhead.Tests.Formats.Samples;

namespace Blockhead.Tests.Formats;

public class RegionsTests
{
    private static readonly VoxelGrid Grid = Oblique with { SizeI = 12, SizeJ = 10, SizeK = 8 };
    private static readonly Vec3 Middle = Grid.ToRas(new(5, 4, 3));

    [Fact]
    public void A_mask_in_another_voxel_order_gives_the_same_voxels()
    {
        var reordered = new VoxelGrid(8, 12, 10, Grid.VoxelToRas * Mat3.FromColumns(new(0, 0, -1), new(1, 0, 0), new(0, 1, 0)), Grid.ToRas(new(0, 0, 7)));
        int[] expected = Region.Where(Grid, index => InBall(Grid.CenterRas(index))).Voxels;
        Assert.InRange(expected.Length, 20, 200);
        Assert.Equal(expected, Regions.FromMask(Grid, Ball(Grid)).Voxels);
        Assert.Equal(expected, Regions.FromMask(Grid, Ball(reordered)).Voxels);
    }

    [Fact]
    public void A_mask_on_a_finer_grid_is_placed_by_world_position()
    {
        var fine = new VoxelGrid(60, 60, 60, Mat3.Diagonal(-0.25, 0.25, 0.25), Middle + new Vec3(7.4, -7.4, -7.4));
        int[] voxels = Regions.FromMask(Grid, Ball(fine)).Voxels;
        Assert.All(voxels, index => Assert.InRange((Grid.CenterRas(index) - Middle).Length, 0, 5.2 + 0.22));
        Assert.Empty(Region.Where(Grid, index => (Grid.CenterRas(index) - Middle).Length < 5.2 - 0.22).Voxels.Except(voxels));
    }

    [Fact]
    public void A_mask_that_reaches_well_beyond_the_scan_gets_a_warning()
    {
        var warnings = new List<string>();
        Regions.FromMask(Grid, Ball(Grid), warnings: warnings);
        Assert.Empty(warnings);
        Regions.FromMask(Grid with { SizeK = 4 }, Ramp(Grid, 1), warnings: warnings);
        Assert.Contains("50% of the mask", Assert.Single(warnings));
    }

    [Fact]
    public void A_label_is_chosen_and_NaN_is_outside()
    {
        Image labels = Ramp(Grid, 1);
        labels.Volumes[0][1] = float.NaN;
        Assert.Equal([17], Regions.FromMask(Grid, labels, labels: [17]).Voxels);
        Assert.Equal(Grid.VoxelCount - 2, Regions.FromMask(Grid, labels).Count);
    }

    [Fact]
    public void An_oriented_box_holds_the_centres_on_its_faces()
    {
        Region box = Regions.FromBox(Grid, Middle, Grid.VoxelToRas.Transposed(), new(4, 4, 1));
        Assert.Equal(Region.Where(Grid, index => Grid.Locate(index) is ( >= 3 and <= 7, >= 3 and <= 5, 3)).Voxels, box.Voxels);
        Assert.Equal([box.Voxels[2]], Regions.Intersect(box, new(Grid, [0, box.Voxels[2]])).Voxels);
    }

    [Fact]
    public void An_empty_result_says_why()
    {
        AssertRefused("empty", () => Regions.FromMask(Grid, new(Grid, [new float[Grid.VoxelCount]])));
        AssertRefused("label 2", () => Regions.FromMask(Grid, Ball(Grid), labels: [2]));
        AssertRefused("outside the scan", () => Regions.FromMask(Grid with { OriginRas = new(500, 0, 0) }, Ball(Grid)));
        AssertRefused("2 volumes", () => Regions.FromMask(Grid, Ramp(Grid, 2)));
        AssertRefused("outside the scan", () => Regions.FromBox(Grid, new(500, 0, 0), Mat3.Identity, new(5, 5, 5)));
        AssertRefused("no voxel in common", () => Regions.Intersect(new(Grid, [1]), new(Grid, [2])));
    }

    private static bool InBall(Vec3 ras) => (ras - Middle).Length < 5.2;

    private static Image Ball(VoxelGrid grid) => new(grid, [[.. Enumerable.Range(0, grid.VoxelCount).Select(index => InBall(grid.CenterRas(index)) ? 1f : 0)]]);
}
