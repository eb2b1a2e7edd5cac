using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Thesis;
using Blockhead.Noise;
using Blockhead.Scoring;

namespace Blockhead.Tests.Blocks;

public class ThesisSearchTests
{
    private const double Sigma = 10;

    private static readonly Block Bar = new(Vec3.Zero, Mat3.Rotation(new(0.3, 0.5, -0.4)), new(9, 5, 4), new(290, 0.0007, 0.7));

    [Fact]
    public void The_incremental_objective_is_the_plain_one()
    {
        var random = new Random(3);
        Region whole = random.Cube(13), region = Region.Where(whole.Grid, voxel => whole.Grid.Locate(voxel) is ( > 3 and < 9, > 3 and < 9, > 3 and < 9));
        FitProblem problem = Problem(region, random.Table(), random);
        var arena = new Arena(problem, random);
        var universe = new Universe(arena);
        int[] numbers = [.. Enumerable.Range(0, 4).Select(_ => universe.Append(arena.Render(random.Cuboid())))];
        universe.Deactivate(numbers[1]);
        Block[] blocks = [.. universe.Active.Select(number => universe[number])];
        Assert.Equal(PlainAicc(blocks, problem), universe.Objective.Aicc + universe.Objective.ToScanIntensities, 1.0);

        universe.Restore(numbers);
        Assert.Equal(PlainAicc([.. numbers.Select(number => universe[number])], problem), universe.Objective.Aicc + universe.Objective.ToScanIntensities, 1.0);
    }

    [Fact]
    public void The_estimate_of_a_step_is_near_its_true_change()
    {
        var arena = new Arena(BarProblem(), new(1));
        var universe = new Universe(arena);
        Block start = Bar with { Size = 0.85 * Bar.Size, Tissue = new(250, 0.0008, 0.6) };
        int[] before = [universe.Append(arena.Render(start))];
        double aicc = universe.Objective.Aicc;
        foreach (Block moved in new[] { start with { Size = 0.95 * Bar.Size }, start with { Tissue = Bar.Tissue }, start with { Center = new(1, 1, 1) }, Bar })
        {
            double estimate = universe.Objective.EstimateChange(arena.Render(moved), universe.StampOf(before[0]));
            universe.Restore([universe.Append(arena.Render(moved))]);
            Assert.InRange(estimate / (universe.Objective.Aicc - aicc), 0.85, 1.15);
            universe.Restore(before);
        }
    }

    [Fact]
    public void A_natural_step_changes_each_value_as_Table_2_1_says()
    {
        Block block = Bar with { Tissue = new(300, 0.0005, 0.5) };
        Block Moved(int dimension) => new SearchSpace(VoxelSide: 2, IntensityUnit: 1).Moved(block, [.. Enumerable.Range(0, 13).Select(d => d == dimension ? 0.25 : 0)]);

        Assert.Equal(block with { Center = new(0, 0.5, 0) }, Moved(SearchSpace.Center + 1));
        Assert.Equal(0.000511, Moved(SearchSpace.M).Tissue.Md, 1e-6);
        Assert.Equal(0.511, Moved(SearchSpace.F).Tissue.Fa, 1e-3);
        Assert.Equal(300.54, Moved(SearchSpace.S).Tissue.S0, 0.01);
        Mat3 turn = Moved(SearchSpace.Orientation).Axes * block.Axes.Transposed();
        Assert.InRange(double.RadiansToDegrees(Math.Acos((turn.Row0.X + turn.Row1.Y + turn.Row2.Z - 1) / 2)), 0.5, 1);
    }

    [Fact]
    public void Culling_keeps_the_longer_of_two_close_curves_and_any_that_is_apart()
    {
        static Vec3[] Line(double y, int points) => [.. Enumerable.Range(0, points).Select(x => new Vec3(x, y, 0))];
        (Vec3[] longest, Vec3[] apart) = (Line(0, 40), Line(0.8, 20));
        Assert.Equal([longest, apart], Culling.Cull([Line(0.7, 30), apart, Line(0.1, 35), longest], voxelSide: 1, TestContext.Current.CancellationToken));
    }

    [Fact]
    public void A_necklace_has_blocks_of_three_by_two_by_two_voxels_within_the_region()
    {
        var region = Region.Whole(new(11, 3, 3, Mat3.Diagonal(2, 2, 2), Vec3.Zero));
        Vec3[] curve = Assert.Single(Necklace.Within(region, [[new(-40, 2, 2), new(7, 2, 2), new(90, 2, 2)]]));
        Block[] beads = [.. Necklace.Along(curve, 2, Bar.Tissue)];

        Assert.Equal([3, 9, 15], beads.Select(bead => Math.Round(bead.Center.X, 6)));
        Assert.All(beads, bead => Assert.InRange((bead.Size - new Vec3(6, 4, 4)).Length + (bead.Fibre - new Vec3(1, 0, 0)).Length, 0, 1e-6));
    }

    [Fact]
    public void Annealing_probation_and_tabu_follow_their_schedules()
    {
        var acceptance = new Acceptance();
        Assert.Equal(0.3, acceptance.ChanceOf(24), 0.005);
        acceptance.Forbid(new(MoveKind.Delete, [4, 7]));
        for (int iteration = 0; iteration < 2000; iteration++)
        {
            Assert.Equal(iteration <= 50, acceptance.IsTabu(new(MoveKind.Delete, [4, 7])));
            Assert.False(acceptance.IsTabu(new(MoveKind.Merge, [4, 7])));
            acceptance.EndIteration(iteration < 1500 ? 1e6 : 10);
        }

        Assert.Equal(0.09, acceptance.ChanceOf(24), 0.005);
        Assert.True(acceptance.MayRecoverFrom(999));
        Assert.False(acceptance.MayRecoverFrom(1001));
    }

    [Fact]
    public void A_bar_is_recovered_from_its_own_streamlines_at_any_thread_count()
    {
        FitResult result = FitBar([], threads: 1);

        Block found = Assert.Single(result.Fit.Blocks);
        Assert.InRange(Math.Abs(found.Fibre.Dot(Bar.Fibre)), 0.999, 1);
        Assert.Equal(Bar.Volume, found.Volume, 0.05 * Bar.Volume);
        Assert.Equal(Bar.Tissue.Fa, found.Tissue.Fa, 0.02);
        Assert.Equal("converged", result.Report.Choices["ending"]);
        Assert.NotEqual("0", result.Report.Choices["curves"]);
        Assert.Equal(result.Fit.Blocks, FitBar([], threads: 3).Fit.Blocks);
    }

    [Fact]
    public void Given_streamlines_make_the_necklace_and_a_budget_holds()
    {
        Vec3[][] tracts = [[-4.6 * Bar.Fibre, 4.6 * Bar.Fibre]];
        ThesisResult result = ThesisSearch.Run(BarProblem(), new([]) { Tracts = tracts }, maxBlocks: 1, new());

        Assert.Equal("1", result.Notes["curves"]);
        Assert.InRange(int.Parse(result.Notes["startingBlocks"], provider: null), 2, 3);
        Assert.Single(result.Blocks);
    }

    [Fact]
    public void A_tissue_background_is_refused() =>
        Assert.Contains("no tissue background", Assert.Throws<BadInputException>(() => FitBar(new() { ["background"] = "tissue" }, threads: 1)).Message, StringComparison.Ordinal);

    private static FitResult FitBar(Dictionary<string, string> options, int threads)
    {
        FitProblem problem = BarProblem();
        return FitRunner.Run(problem.Scan, problem.Region, new() { Sigma = Sigma, Options = new Dictionary<string, string>(options) { ["search"] = "thesis" } }, new() { Threads = threads });
    }

    private static FitProblem BarProblem()
    {
        var grid = new VoxelGrid(14, 14, 14, Mat3.Identity, new(-6.5, -6.5, -6.5));
        GradientTable table = Synthetic.Table();
        RegionValues clean = BlockRenderer.Render([Bar], Region.Whole(grid), table);
        return Problem(Region.Where(grid, voxel => clean[voxel][0] > 0), table, new(5));
    }

    private static FitProblem Problem(Region region, GradientTable table, Random random)
    {
        RegionValues clean = BlockRenderer.Render([Bar], Region.Whole(region.Grid), table);
        var noise = new MathNet.Numerics.Distributions.Normal(0, Sigma, random);
        float[] Volume(int volume) => [.. Enumerable.Range(0, region.Grid.VoxelCount).Select(voxel => (float)double.Hypot(clean[voxel][volume] + noise.Sample(), noise.Sample()))];
        var scan = new Scan(new(region.Grid, [.. Enumerable.Range(0, table.Count).Select(Volume)]), table, []);
        return new(scan, table, RegionValues.Gather(scan.Image, region), Sigma);
    }

    private static double PlainAicc(Block[] blocks, FitProblem problem)
    {
        (VoxelGrid grid, GradientTable table) = (problem.Region.Grid, problem.Gradients);
        double[] ticks = [-0.375, -0.125, 0.125, 0.375];
        (double loss, long samples) = (0, 0);
        for (int voxel = 0; voxel < grid.VoxelCount; voxel++)
        {
            Vec3[] points = [.. from i in ticks from j in ticks from k in ticks select grid.CenterRas(voxel) + grid.VoxelToRas * new Vec3(i, j, k)];
            double[] overlaps = [.. blocks.Select(block => points.Count(point => Vec3.Max((block.Axes * (point - block.Center)).Abs(), block.Size / 2) == block.Size / 2) / 64.0)];
            for (int volume = 0; volume < table.Count && (overlaps.Sum() > 0 || problem.Region.Voxels.Contains(voxel)); volume++, samples++)
            {
                double signal = blocks.Zip(overlaps, (block, overlap) => overlap * block.Tissue.Signal(block.Fibre, table.BValues[volume], table.DirectionsRas[volume])).Sum();
                loss += Rician.NegLogLikelihood(problem.Scan.Image.Volumes[volume][voxel], signal, Sigma);
            }
        }

        return Aicc.Of(12 * blocks.Length, samples, loss);
    }
}
