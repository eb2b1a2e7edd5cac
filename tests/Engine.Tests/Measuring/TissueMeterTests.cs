using Blockhead.Compute;
using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Measuring;
using MathNet.Numerics;

namespace Blockhead.Tests.Measuring;

public class TissueMeterTests
{
    private static readonly Mat3 Pose = Mat3.Rotation(new(0.3, 0.5, 0.2));
    private static readonly Block First = new(new(0.2, 0.1, -0.3), Pose, new(14, 6, 5), new(290, 0.0007, 0.75));
    private static readonly Block Second = new(new(-0.3, 0.2, 0.4), Mat3.Rotation(new(0, 0, 1.1)) * Pose, new(14, 5, 6), new(370, 0.00095, 0.45));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Crossing_bundles_get_their_own_values_with_errors_of_the_right_size(bool multiShell)
    {
        var scene = new Scene(First, Second) { Between = at => at.X > 0 ? Scene.Water : Scene.Grey };
        if (multiShell)
        {
            scene = scene with { Table = new([.. scene.Table.BValues.Select((b, volume) => b * (0.7 + volume % 3))], [.. scene.Table.DirectionsRas]) };
        }

        Vec3[] scores = [.. Enumerable.Range(1, 10).SelectMany(seed => scene.Measure(seed).Blocks.Zip(scene.Blocks, Scores))];
        Assert.All([0, 1, 2], axis => Assert.InRange(Math.Sqrt(scores.Average(score => score[axis] * score[axis])), 0.6, 1.5));
    }

    [Fact]
    public void A_bent_block_is_measured_along_its_own_fibres()
    {
        Block bent = First with { Form = new(BendY: 0.12, Roundness: 1) };
        Assert.InRange(Scores(new Scene(bent).Measure().Blocks[0], bent).Length, 0, 5);
    }

    [Fact]
    public void A_few_voxels_of_water_inside_a_block_leave_its_md_alone()
    {
        Tissue found = new Scene(First) { Flooded = row => row % 23 == 0 }.Measure().Blocks[0].Tissue;
        Assert.Equal(1, found.Md / First.Tissue.Md, 0.025);
        Assert.Equal(1, found.S0 / First.Tissue.S0, 0.015);
        Assert.Equal(First.Tissue.Fa, found.Fa, 0.025);
    }

    [Fact]
    public void Misfit_widens_the_errors()
    {
        var scene = new Scene(First);
        Assert.True((scene with { Flooded = row => row % 7 == 0 }).Measure().Blocks[0].Errors.Fa > 1.5 * scene.Measure().Blocks[0].Errors.Fa);
    }

    [Fact]
    public void A_block_too_thin_to_fill_voxels_is_flagged_in_tissue_and_loses_only_s0_in_air()
    {
        var scene = new Scene(First with { Size = new(14, 10, 0.7) });
        Assert.Equal(default, scene.Measure().Blocks[0].Errors);
        Assert.True((scene with { InTissue = false }).Measure().Blocks[0].Errors is { S0: null, Md: > 0, Fa: > 0 });
    }

    [Fact]
    public void A_block_that_is_never_apart_from_another_is_flagged()
    {
        IReadOnlyList<Block> blocks = new Scene(First with { Size = new(12, 10, 10) }, Second with { Size = new(4, 4, 4) }).Measure().Blocks;
        Assert.NotNull(blocks[0].Errors.Fa);
        Assert.Equal(default, blocks[1].Errors);
    }

    [Fact]
    public void Nothing_is_determined_without_an_unweighted_volume()
    {
        BlockFit fit = new Scene(First) { Table = Synthetic.Table(unweighted: 0) }.Measure();
        Assert.Equal(default, fit.Blocks[0].Errors);
        Assert.DoesNotContain(fit.Maps, map => map.Name == "free-water");
    }

    [Fact]
    public void A_value_lost_in_noise_is_flagged() =>
        Assert.Null(new Scene(First with { Size = new(4, 3, 3) }) { Sigma = 150 }.Measure().Blocks[0].Errors.Fa);

    [Fact]
    public void The_thread_count_changes_nothing() =>
        Assert.Equal(new Scene(First, Second).Measure(control: new() { Threads = 1 }).Blocks, new Scene(First, Second).Measure(control: new() { Threads = 5 }).Blocks);

    [Fact]
    public void A_stopped_fit_is_still_measured() =>
        Assert.InRange(Scores(new Scene(First).Measure(control: new() { Stop = new(canceled: true) }).Blocks[0], First).Length, 0, 5);

    [Fact]
    public void The_background_is_split_into_tissue_and_water()
    {
        IReadOnlyList<VoxelMap> maps = new Scene(First) { Between = at => at.X > 0 ? Scene.Water : Scene.Grey }.Measure().Maps;
        float[] Map(string name) => maps.Single(map => map.Name == name).Values.Values;
        (float[] fill, float[] tissue, float[] water) = (Map("block-fill"), Map("background-tissue"), Map("free-water"));
        Assert.Equal(1, fill.Sum() / First.Volume, 1e-3);
        Assert.All([.. fill, .. tissue, .. water], value => Assert.InRange(value, 0, 1));

        // Voxels in the block, on its faces and outside it are judged apart, on either side.
        foreach (IGrouping<(bool Wet, double), int> rows in Enumerable.Range(0, fill.Length).GroupBy(row => (Scene.Region.Grid.CenterRas(row).X > 0, Math.Round(2.0 * fill[row]))))
        {
            double Truth(int row) => 1 / (1 + fill[row] * First.Tissue.S0 / ((1.0 - fill[row]) * (rows.Key.Wet ? Scene.Water : Scene.Grey).S0));
            Assert.InRange(rows.Average(row => Math.Abs(water[row] - (rows.Key.Wet ? Truth(row) : 0))), 0, 0.03);
            Assert.InRange(rows.Average(row => Math.Abs(tissue[row] - (rows.Key.Wet ? 0 : Truth(row)))), 0, 0.03);
        }
    }

    [Fact]
    public void Water_that_a_block_has_taken_on_is_still_water()
    {
        BlockFit fit = new Scene(First with { Tissue = Scene.Water with { Md = 0.0027, Fa = 0.05 } }) { Between = _ => Scene.Water }.Measure();
        Assert.All(fit.Maps.Single(map => map.Name == "free-water").Values.Values, share => Assert.InRange(share, 0.85, 1));
    }

    [Fact]
    public void The_maps_are_the_same_after_loading()
    {
        FitResult result = FitRunner.Run(new Scene(First).Problem(1).Scan, Scene.Region, new() { Sigma = 12, Options = new Dictionary<string, string> { ["max-blocks"] = "1" } }, new());
        Dictionary<string, byte[]> files = FitFolder.Files(result).ToDictionary(file => file.Name, file =>
        {
            using var stream = new MemoryStream();
            file.Write(stream);
            return stream.ToArray();
        });
        IFit loaded = FitFolder.Load(files).Fit;
        Assert.All(["block-fill", "background-tissue", "free-water"], name =>
            Assert.Equal(result.Map(name), loaded.Maps.Single(map => map.Name == name).Values.Values, (a, b) => Math.Abs(a - b) < 1e-4));
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(1)]
    [InlineData(1.5)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(8)]
    public void Information_is_the_variance_of_the_rician_score(double nu)
    {
        double Weighted(double y)
        {
            double i0 = SpecialFunctions.BesselI0(y * nu), score = y * SpecialFunctions.BesselI1(y * nu) / i0 - nu;
            return score * score * y * i0 * Math.Exp(-(y * y + nu * nu) / 2);
        }

        Assert.Equal(1, BrickRows.Information(Wide.Of((float)nu))[0] / Integrate.GaussLegendre(Weighted, 0, nu + 8), 0.03);
    }

    /// <summary>The misses in S0, MD and FA, in standard errors.</summary>
    private static Vec3 Scores(Block found, Block truth) => new(
        (found.Tissue.S0 - truth.Tissue.S0) / found.Errors.S0!.Value,
        (found.Tissue.Md - truth.Tissue.Md) / found.Errors.Md!.Value,
        (found.Tissue.Fa - truth.Tissue.Fa) / found.Errors.Fa!.Value);
}
