using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Sticks;
using MathNet.Numerics.Distributions;

namespace Blockhead.Tests.Models;

/// <summary>Voxel n holds n mod 4 sticks, unless a test says otherwise.</summary>
public class SticksModelTests
{
    private const double S0 = 1000, Diffusivity = 0.0015, Sigma = 5;

    private static readonly Vec3[] Sticks = [0.3 * Synthetic.Fibre, 0.22 * new Vec3(1, 0.2, 0.2).Unit(), 0.16 * new Vec3(0, 1, 0.4).Unit()];
    private static readonly GradientTable Table = Synthetic.Table(2, 60, 2500);
    private static readonly Lazy<FitResult> Default = new(() => Fit(ScanOf(Table)));

    [Fact]
    public void Known_sticks_are_counted_and_measured()
    {
        var fit = (SticksFit)Default.Value.Fit;

        Assert.InRange(ShareCountedRight(fit), 0.97, 1);
        Assert.All(fit.Region.Voxels.Where(row => fit.StickCount(row) == row % 4), row =>
        {
            Assert.Equal(S0, fit.S0.Values[row], 4 * Sigma);
            Assert.Equal(Diffusivity, fit.StickDiffusivity.Values[row], 0.1 * Diffusivity);
            Assert.Equal(1 - Sticks.Take(row % 4).Sum(stick => stick.Length), fit.BallFraction(row), 0.04);
            Assert.All(Enumerable.Range(0, row % 4), rank => Assert.InRange(Degrees(fit.Sticks[row, rank], Sticks[rank]), 0, 4));
        });
    }

    [Theory]
    [InlineData("selector", "bic")]
    [InlineData("selector", "f-test")]
    [InlineData("start", "odf")]
    public void The_other_settings_count_most_voxels_right(string option, string value) =>
        Assert.InRange(ShareCountedRight((SticksFit)Fit(ScanOf(Table), new() { [option] = value }).Fit), 0.85, 1);

    [Fact]
    public void K_is_two_a_voxel_and_three_a_stick() => Assert.Equal(Default.Value.Map("fibre_count").Sum(count => 2 + 3 * (int)count), Default.Value.Report.K);

    [Fact]
    public void A_saved_fit_keeps_its_k_and_predicts_new_directions()
    {
        GradientTable unseen = Synthetic.Table(1, 20, 2500, seed: 7);
        SavedFit saved = FitFolder.Load(FitFolder.Files(Default.Value).ToDictionary(file => file.Name, file =>
        {
            using var stream = new MemoryStream();
            file.Write(stream);
            return stream.ToArray();
        }));
        float[] predicted = saved.Predict(unseen).Values, truth = RegionValues.Gather(ScanOf(unseen, 0).Image, saved.Region).Values;

        Assert.Equal(Default.Value.Report.K, saved.Fit.DegreesOfFreedom);
        Assert.Equal(Default.Value.Fit.Predict(unseen).Values, predicted);
        Assert.InRange(Math.Sqrt(predicted.Zip(truth, (a, b) => (a - b) * (a - b)).Average()), 0, Sigma / 2);
    }

    [Fact]
    public void Random_restarts_follow_the_seed_and_not_the_threads()
    {
        float[] Peaks(int threads, int seed) => Fit(ScanOf(Table), new() { ["start"] = "random", ["restarts"] = "1" }, new() { Threads = threads, Seed = seed }).Map("peaks");

        Assert.Equal(Peaks(1, 1), Peaks(3, 1));
        Assert.NotEqual(Peaks(1, 1), Peaks(1, 2));
    }

    [Fact]
    public void A_stopped_fit_keeps_the_deconvolutions_sticks()
    {
        FitResult stopped = Fit(ScanOf(Table), control: new() { Stop = new(canceled: true) });

        Assert.True(stopped.Report.StoppedEarly);
        Assert.Equal(Fit(ScanOf(Table), new() { ["refinement"] = "none" }).Map("peaks"), stopped.Map("peaks"));
        Assert.InRange(Degrees(((SticksFit)stopped.Fit).Sticks[1, 0], Sticks[0]), 0, 5);
        Assert.True(stopped.Report.NegLogLikelihood > Default.Value.Report.NegLogLikelihood);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void Free_water_on_several_shells_is_not_taken_for_sticks(int unweighted)
    {
        GradientTable one = Synthetic.Table(unweighted, 90), shells = new([.. one.BValues.Select((b, volume) => b * (1 + volume % 3))], one.DirectionsRas);
        var fit = (SticksFit)Fit(ScanOf(shells, signal: (voxel, b, g) => 0.7 * Signal(voxel % 2, b / 2, g) + 0.3 * S0 * Math.Exp(-b * 0.003))).Fit;

        Assert.InRange(fit.Region.Voxels.Average(row => fit.StickCount(row) == row % 2 ? 1.0 : 0), 0.9, 1);
    }

    [Fact]
    public void Few_directions_allow_few_sticks()
    {
        var fit = (SticksFit)Fit(ScanOf(Synthetic.Table(1, 10), signal: (_, b, g) => Signal(1, b, g))).Fit;

        Assert.Equal("1", fit.Choices["mostSticks"]);
        Assert.InRange(fit.Region.Voxels.Average(row => Degrees(fit.Sticks[row, 0], Sticks[0])), 0, 5);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, Sigma)]
    [InlineData(1e12, 0)]
    public void Empty_and_flat_voxels_give_a_finite_fit_with_hardly_a_stick(double level, double noise)
    {
        FitResult result = Fit(ScanOf(Table, noise, (_, _, _) => level));

        Assert.All(result.Maps.Where(map => map.Name != "peaks"), map => Assert.True(map.Values.Values.All(float.IsFinite), map.Name));
        Assert.InRange(result.Map("fibre_count").Average(), 0, 0.05);
    }

    [Fact]
    public void Tables_that_cannot_determine_sticks_are_refused()
    {
        static string Refusal(GradientTable table, Dictionary<string, string>? options = null) => Assert.Throws<BadInputException>(() => Fit(ScanOf(table), options)).Message;

        Assert.Contains("at least 6 different", Refusal(Synthetic.Table(3, 5)));
        Assert.Contains("b=0 volume or a second shell", Refusal(Synthetic.Table(0, 30)));
        Assert.Contains("one plane", Refusal(new(Table.BValues, [.. Table.DirectionsRas.Select(g => g with { Z = 0 })])));
        Assert.Contains("need 18", Refusal(Synthetic.Table(1, 12), new() { ["fibres"] = "3" }));
    }

    private static double ShareCountedRight(SticksFit fit) => fit.Region.Voxels.Average(row => fit.StickCount(row) == row % 4 ? 1.0 : 0);

    private static double Degrees(Vec3 a, Vec3 b) => double.RadiansToDegrees(Math.Acos(Math.Min(1, Math.Abs(a.Unit().Dot(b.Unit())))));

    private static double Signal(int voxel, double b, Vec3 g) =>
        S0 * (Math.Exp(-b * Diffusivity) + Sticks.Take(voxel % 4).Sum(stick => stick.Length * (Math.Exp(-b * Diffusivity * Math.Pow(g.Dot(stick.Unit()), 2)) - Math.Exp(-b * Diffusivity))));

    private static Scan ScanOf(GradientTable table, double sigma = Sigma, Func<int, double, Vec3, double>? signal = null)
    {
        var noise = new Normal(new Random(3));
        float[] Volume(double b, Vec3 g) =>
            [.. Enumerable.Range(0, Synthetic.Grid.VoxelCount).Select(voxel => (float)double.Hypot((signal ?? Signal)(voxel, b, g) + sigma * noise.Sample(), sigma * noise.Sample()))];
        return new(new(Synthetic.Grid, [.. table.BValues.Zip(table.DirectionsRas, Volume)]), table, []);
    }

    private static FitResult Fit(Scan scan, Dictionary<string, string>? options = null, FitControl? control = null) =>
        FitRunner.Run(scan, Region.Whole(scan.Grid), new() { Model = "sticks", Sigma = Sigma, Options = options ?? [] }, control ?? new());
}
