using Blockhead.Imaging;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Tests.Blocks;

public class RendererTests
{
    [Fact]
    public void Blocks_in_empty_space_match_the_plain_sum()
    {
        var random = new Random(1);
        (Region region, GradientTable table) = (random.Cube(9), random.Table());
        Block[] blocks = [random.Cuboid(), random.Cuboid(), random.Cuboid()];
        RegionValues rendered = BlockRenderer.Render(blocks, region, table);
        for (int row = 0; row < region.Count; row++)
        {
            Assert.Equal(PlainSignal(blocks, region, row, table, out _), rendered[row].ToArray().Select(value => (double)value), (a, b) => Math.Abs(a - b) < 0.01);
        }
    }

    [Fact]
    public void Blocks_in_tissue_share_voxels_and_keep_the_fitted_shell_means()
    {
        var random = new Random(2);
        (Region region, GradientTable fitted, GradientTable asked) = (random.Cube(7), random.Table(), random.Table());
        Block[] blocks = [random.Cuboid(), random.Cuboid(), random.Cuboid()];
        var means = new RegionValues(region, 3, [.. Enumerable.Range(0, 3 * region.Count).Select(_ => (float)random.Between(300, 400))]);
        var gain = new Gain(random.Vector(-2, 2), random.Vector(-0.02, 0.02));
        RegionValues rendered = BlockRenderer.Render(blocks, new TissueBackground(means, fitted, gain), asked);
        int shared = 0;
        for (int row = 0; row < region.Count; row++)
        {
            double[] asFitted = PlainSignal(blocks, region, row, fitted, out double fill), asAsked = PlainSignal(blocks, region, row, asked, out _);
            double weight = Math.Exp(gain.Slope.Dot(region.Grid.CenterRas(row) - gain.Origin)) / Math.Max(fill, 1);
            shared += fill > 1.1 ? 1 : 0;
            for (int shell = 0; shell < 3; shell++)
            {
                double level = means[row][shell] - weight * fitted.Shells[shell].Volumes.Average(volume => asFitted[volume]);
                Assert.All(asked.Shells[shell].Volumes, volume => Assert.Equal(level + weight * asAsked[volume], rendered[row][volume], 0.01));
            }
        }

        Assert.True(shared > 0);
    }

    [Fact]
    public void A_background_does_not_predict_a_shell_that_it_never_saw()
    {
        var random = new Random(3);
        var background = new TissueBackground(new(random.Cube(2), 3), random.Table(), default);
        var error = Assert.Throws<BadInputException>(() => BlockRenderer.Render([], background, new GradientTable([1700], [new(1, 0, 0)])));
        Assert.Contains("b = 1700", error.Message);
    }

    [Fact]
    public void The_mesh_encloses_each_block_with_outward_faces()
    {
        var random = new Random(4);
        Block[] blocks = [random.Cuboid(), random.Cuboid()];
        Assert.Equal(blocks.Select(block => block.Volume), EnclosedVolumes(blocks), (a, b) => Math.Abs(a / b - 1) < 1e-5);
    }

    internal static double[] EnclosedVolumes(Block[] blocks)
    {
        BlockMesh mesh = BlockMesh.Of(blocks);
        Vec3 Corner(int index) => mesh.PointsRas.AsSpan(3 * mesh.Triangles[index], 3) is [var x, var y, var z] ? new(x, y, z) : default;
        var volumes = new double[blocks.Length];
        for (int triangle = 0; triangle < mesh.BlockOfTriangle.Length; triangle++)
        {
            volumes[mesh.BlockOfTriangle[triangle]] += Corner(3 * triangle).Dot(Corner(3 * triangle + 1).Cross(Corner(3 * triangle + 2))) / 6;
        }

        return volumes;
    }

    private static double[] PlainSignal(Block[] blocks, Region region, int row, GradientTable table, out double fill)
    {
        double[] overlaps = [.. blocks.Select(block =>
            new VoxelCutter(0.5 * block.Size, block.Axes * region.Grid.VoxelToRas).Cut(block.Axes * (region.Grid.CenterRas(region.Voxels[row]) - block.Center)).Share)];
        fill = overlaps.Sum();
        return [.. Enumerable.Range(0, table.Count).Select(volume =>
            blocks.Zip(overlaps, (block, overlap) => overlap * block.Tissue.Signal(block.Fibre, table.BValues[volume], table.DirectionsRas[volume])).Sum())];
    }
}
