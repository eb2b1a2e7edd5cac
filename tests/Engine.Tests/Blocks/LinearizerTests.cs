using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Rendering;
using Blockhead.Models.Blocks.Search;

namespace Blockhead.Tests.Blocks;

public class LinearizerTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Cost_and_gradient_match_the_loss_of_the_drawn_block(bool inTissue)
    {
        var random = new Random(1);
        for (int trial = 0; trial < 10; trial++)
        {
            AssertGradient(random, random.Cuboid(), inTissue, tolerance: 0.02);
        }
    }

    /// <summary>Looser, since the derivatives leave out that a voxel's spread changes as the block turns.</summary>
    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 0)]
    [InlineData(true, 2.5)]
    public void A_curved_blocks_gradient_matches_its_loss(bool inTissue, double softness)
    {
        var random = new Random(2);
        for (int trial = 0; trial < 10; trial++)
        {
            Block block = random.Curved();
            AssertGradient(random, block with { Form = block.Form with { Roundness = 0.9 * block.Form.Roundness, Softness = softness } }, inTissue, tolerance: 0.05);
        }
    }

    /// <param name="tolerance">A share of the gradient's length, with each parameter in its natural scale.</param>
    private static void AssertGradient(Random random, Block block, bool inTissue, double tolerance)
    {
        (Region region, GradientTable table) = (random.Cube(9), random.Table());
        RegionValues observed = BlockRenderer.Render([random.Cuboid(), random.Cuboid()], region, table);
        observed = observed with { Values = [.. observed.Values.Select(value => value + (float)random.Between(5, 25))] };
        var canvas = new SimdCanvas(new FitProblem(null!, table, observed, 10), new(region), inTissue);
        canvas.SetGain(new(Vec3.Zero, random.Vector(-0.02, 0.02)));
        canvas.Repaint([random.Cuboid()], exact: true, new());
        Parallel.For(0, canvas.Bricks.Count, canvas.Refresh);

        Sketch sketch = canvas.NewSketch();
        var equations = new NormalEquations();
        sketch.NewLinearizer().Linearize(block, null, equations);
        var steps = new BlockSteps(canvas.Bricks.VoxelSide);
        int[] parameters = [.. Enumerable.Range(0, Parameter.Count).Where(parameter => !steps.IsPinned(block, parameter, 1))];
        double CostAfter(int parameter, double distance)
        {
            var step = new double[Parameter.Count];
            step[parameter] = distance;
            sketch.Clear();
            sketch.Draw(steps.Apply(block, step));
            return -sketch.Improvement();
        }

        Assert.Equal(CostAfter(0, 0), equations.Cost, 0.1 + 1e-5 * Math.Abs(equations.Cost));
        double Scale(int parameter) => 1 / Math.Sqrt(steps.Ridge[parameter]);
        double length = Math.Sqrt(parameters.Sum(parameter => Math.Pow(2 * equations.Descent[parameter] * Scale(parameter), 2)));
        foreach (int parameter in parameters)
        {
            double distance = 2e-3 * Scale(parameter), slope = (CostAfter(parameter, distance) - CostAfter(parameter, -distance)) / (2 * distance);
            Assert.True(Math.Abs(slope + 2 * equations.Descent[parameter]) * Scale(parameter) < tolerance * length, $"Parameter {parameter}: {slope} against {-2 * equations.Descent[parameter]}");
        }
    }
}
