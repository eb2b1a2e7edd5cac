using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Phantoms;

namespace Blockhead.Tests.Blocks;

public class SearchTests
{
    private static readonly Lazy<Phantom> Crossing = new(() => Phantom.Make(new("cross60", Seed: 11)));

    [Theory]
    [InlineData("single", 3000, 29)]
    [InlineData("cross90", 1000, 29)]
    [InlineData("cross30", 1000, 14.5)]
    [InlineData("cross30", 3000, 29)]
    [InlineData("cross3", 3000, 14.5)]
    public void Cuboids_in_air_are_recovered(string name, double b, double sigma)
    {
        Phantom phantom = Phantom.Make(new(name, b, sigma, Seed: 12));
        FitResult result = Fit(phantom);

        Assert.Equal("empty", result.Report.Choices["background"]);
        Assert.Equal(12 * phantom.Blocks.Count, result.Report.K);
        AssertRecovered(phantom, result, millimetres: 0.1, share: 0.02);
    }

    [Theory]
    [InlineData("cylinder", 1)]
    [InlineData("horseshoe", 3)]
    [InlineData("torus", 4)]
    public void A_curved_shape_takes_few_blocks_and_is_one_fascicle(string name, int mostBlocks)
    {
        FitResult result = Fit(Phantom.Make(new(name, 3000, 14.5, Seed: 14)));

        Assert.InRange(result.Fit.Blocks.Count, 1, mostBlocks);
        Assert.Single(result.Fit.Fascicles);
        Assert.True(result.Report.AiccGain > 0);
        Assert.All(result.Fit.Blocks, block => Assert.Equal(0.7, block.Tissue.Fa, 0.02));
    }

    [Fact]
    public void Blocks_can_be_held_to_cuboids()
    {
        FitResult result = Fit(Phantom.Make(new("horseshoe")), new() { Options = new Dictionary<string, string> { ["shape"] = "cuboid", ["max-blocks"] = "4" } });
        Assert.Equal([true, true, true, true], result.Fit.Blocks.Select(block => block.Form.IsCuboid));
    }

    [Fact]
    public void A_crossing_in_tissue_is_recovered()
    {
        Phantom phantom = Phantom.Make(new("cross60", Seed: 13, InTissue: true));
        FitResult result = Fit(phantom);

        Assert.Equal("tissue", result.Report.Choices["background"]);
        Assert.True(result.Report.K >= 24 + 2 * phantom.Mask.Count);
        AssertRecovered(phantom, result, millimetres: 0.3, share: 0.05);
    }

    [Fact]
    public void The_thread_count_does_not_change_a_byte()
    {
        Phantom phantom = Phantom.Make(new("torus", Sigma: 29, InTissue: true));
        byte[] Model(int threads) => ModelBytes(Fit(phantom, control: new() { Threads = threads }));
        Assert.Equal(Model(1), Model(5));
    }

    [Fact]
    public void Progress_reports_the_score_that_the_fit_ends_with()
    {
        List<FitProgress> progress = [];
        FitResult result = Fit(Crossing.Value, control: new() { Progress = progress.Add });
        Assert.Equal(result.Report.Aicc!.Value, progress.Last(step => step.Stage == "polishing").Aicc!.Value, 5.0);
    }

    [Fact]
    public void A_stopped_search_keeps_what_it_found()
    {
        using var stop = new CancellationTokenSource();
        double seen = double.NaN;
        void StopAtFirstBlock(FitProgress step)
        {
            if (step.State?.Count > 0 && !stop.IsCancellationRequested)
            {
                seen = step.Aicc!.Value;
                stop.Cancel();
            }
        }

        FitResult result = Fit(Crossing.Value, control: new() { Stop = stop.Token, Progress = StopAtFirstBlock });
        Assert.True(result.Report.StoppedEarly);
        Assert.NotEmpty(result.Fit.Blocks);
        Assert.True(result.Report.Aicc < 1.001 * seen);
    }

    [Fact]
    public void A_budget_of_blocks_is_kept_and_used()
    {
        FitResult result = Fit(Phantom.Make(new("cross3", InTissue: true)), new() { Options = new Dictionary<string, string> { ["max-blocks"] = "2" } });
        Assert.Equal(2, result.Fit.Blocks.Count);
        Assert.True(result.Fit.Blocks[0].Importance >= result.Fit.Blocks[1].Importance);
    }

    [Fact]
    public void Given_blocks_are_the_start_and_wrong_ones_are_mended()
    {
        Phantom phantom = Crossing.Value;
        FitResult unsearched = Fit(phantom, new() { Start = new BlockState(phantom.Blocks) }, new() { Stop = new(canceled: true) });
        AssertRecovered(phantom, unsearched, millimetres: 1e-9, share: 1e-9);

        (Block first, Block second) = Reshape.Split(phantom.Blocks[0], 0, 0.4);
        Block stray = first with { Center = new(200, 0, 0) };
        AssertRecovered(phantom, Fit(phantom, new() { Start = new BlockState([first, second, Reshape.SwapFibre(phantom.Blocks[1], 1), stray]) }), 0.1, 0.02);
    }

    [Fact]
    public void Noise_alone_gets_no_blocks()
    {
        Phantom phantom = Crossing.Value;
        Region air = Region.Where(phantom.Scan.Grid, voxel => voxel < 3000 && phantom.Clean.Volumes[0][voxel] == 0);
        Assert.Empty(Fit(phantom with { Mask = air }).Fit.Blocks);
    }

    [Fact]
    public void A_saved_fit_predicts_what_it_predicted()
    {
        Phantom phantom = Phantom.Make(new("single", InTissue: true));
        FitResult result = Fit(phantom);
        IFit loaded = new BlockModel().Load(FitFolder.Load(FitFolder.Files(result).ToDictionary(file => file.Name, Bytes)));

        Assert.Equal(result.Fit.Blocks, loaded.Blocks);
        Assert.Equal(result.Report.K, loaded.DegreesOfFreedom);
        Assert.Equal(result.Predicted.Values, loaded.Predict(phantom.Scan.Gradients).Values);
    }

    internal static FitResult Fit(Phantom phantom, FitRequest? settings = null, FitControl? control = null) =>
        FitRunner.Run(phantom.Scan, phantom.Mask, (settings ?? new()) with { Sigma = phantom.Settings.Sigma }, control ?? new());

    private static byte[] ModelBytes(FitResult result) => Bytes(result.Fit.Files.Single(file => file.Name == ModelJson.FileName));

    private static byte[] Bytes(FitFile file)
    {
        using var stream = new MemoryStream();
        file.Write(stream);
        return stream.ToArray();
    }

    private static void AssertRecovered(Phantom phantom, FitResult result, double millimetres, double share)
    {
        Assert.Equal(phantom.Blocks.Count, result.Fit.Blocks.Count);
        foreach (Block truth in phantom.Blocks)
        {
            Block found = result.Fit.Blocks.MaxBy(block => Math.Abs(block.Fibre.Dot(truth.Fibre)))!;
            Assert.True(found.Fibre.Cross(truth.Fibre).Length < share / 2);
            Assert.True((found.Center - truth.Center).Length < millimetres);
            Assert.Equal(1, found.Volume / truth.Volume, share);
            Assert.Equal(truth.Tissue.Fa, found.Tissue.Fa, share);
            Assert.Equal(1, found.Tissue.Md / truth.Tissue.Md, share);
        }
    }
}
