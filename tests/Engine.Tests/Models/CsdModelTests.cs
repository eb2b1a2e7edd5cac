using Blockhead.Compute;
using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models.Blocks;
using Blockhead.Models.Csd;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Blockhead.Tests.Models;

public class CsdModelTests
{
    private static readonly Vec3 Across = Synthetic.Fibre.Perpendicular();
    private static readonly Lazy<FitResult> TwoShells = new(() => Fit(Crossing(TwoShellTable(1), 2), 2));

    [Theory]
    [InlineData(6, 2)]
    [InlineData(12, 4)]
    [InlineData(20, 6)]
    [InlineData(30, 8)]
    [InlineData(200, 8)]
    public void The_default_degree_follows_the_directions(int directions, int lmax) => Assert.Equal(lmax, CsdModel.DefaultLmax(Synthetic.Table(directions: directions)));

    [Fact]
    public void Single_fibres_and_crossings_are_found_largest_first()
    {
        PeaksMap peaks = ((CsdFit)TwoShells.Value.Fit).Peaks;

        Assert.All(peaks.Region.Voxels, row =>
        {
            Assert.InRange(Degrees(peaks[row, 0], Synthetic.Fibre), 0, 2);
            Assert.True(IsCrossing(row) ? Degrees(peaks[row, 1], Across) < 3 : peaks[row, 1] == Vec3.Zero);
        });
        Assert.True(float.IsNaN(TwoShells.Value.Map("peaks")[9 + 3]));
    }

    /// <summary>Efron's definition: the summed covariance of each sample with its own prediction, in sigma².</summary>
    [Theory]
    [InlineData(20, 6, 25)]
    [InlineData(30, 8, 5)]
    [InlineData(30, 4, 25)]
    [InlineData(0, 8, 10)]
    public void K_is_the_freedom_that_a_simulation_shows(int directions, int lmax, double sigma)
    {
        const int Pairs = 8;
        GradientTable table = directions > 0 ? Synthetic.Table(2, directions) : TwoShellTable(1);
        Response response = ((CsdFit)Fit(Crossing(table, sigma), sigma, lmax).Fit).Response;
        RegionValues truth = RegionValues.Gather(Crossing(table, 0).Image, Region.Whole(Synthetic.Grid));
        var noise = new Normal(0, sigma, new Random(5));
        (float[] Samples, float[] Predicted, long K) Draw()
        {
            RegionValues samples = truth with { Values = Array.ConvertAll(truth.Values, signal => (float)double.Hypot(signal + noise.Sample(), noise.Sample())) };
            CsdFit fit = CsdSolver.Fit(samples, sigma, response, Threads.One);
            return (samples.Values, fit.Predict(table).Values, fit.DegreesOfFreedom - response.NumberCount);
        }

        (double simulated, double counted) = (0, 0);
        for (int pair = 0; pair < Pairs; pair++)
        {
            var (one, other) = (Draw(), Draw());
            simulated += one.Samples.Select((sample, n) => (double)(sample - other.Samples[n]) * (one.Predicted[n] - other.Predicted[n])).Sum() / (sigma * sigma);
            counted += one.K + other.K;
        }

        Assert.InRange(counted / simulated, 0.95, 1.05);
    }

    [Fact]
    public void Twenty_directions_have_an_aicc()
    {
        FitReport report = Fit(Synthetic.Scan(20, Synthetic.Table(1, 20)), 20).Report;

        Assert.True(report is { KIsEffective: true, Aicc: not null });
        Assert.InRange((double)report.K / report.Voxels, 4, 15);
    }

    [Fact]
    public void A_saved_fit_predicts_new_directions_on_every_shell()
    {
        GradientTable unseen = TwoShellTable(5);
        RegionValues predicted = FitFolder.Load(FilesOf(TwoShells.Value)).Predict(unseen), truth = RegionValues.Gather(Crossing(unseen, 0).Image, predicted.Region);

        Assert.Equal(TwoShells.Value.Fit.Predict(unseen).Values, predicted.Values);
        Assert.InRange(Math.Sqrt(predicted.Values.Zip(truth.Values, (a, b) => (a - b) * (a - b)).Average()), 0, 0.01 * Synthetic.Tissue.S0);
    }

    [Theory]
    [InlineData("")]
    [InlineData("1 2 3 4 5\n1 2 3 4 NaN")]
    public void A_damaged_response_is_refused(string text)
    {
        Dictionary<string, byte[]> files = FilesOf(TwoShells.Value);
        files["response.txt"] = System.Text.Encoding.ASCII.GetBytes(text);

        Assert.Contains("response.txt", Assert.Throws<BadInputException>(() => FitFolder.Load(files).Fit).Message);
    }

    [Fact]
    public void One_crossing_voxel_gets_the_fit_that_it_has_in_the_whole_scan()
    {
        FitResult one = FitRunner.Run(Crossing(TwoShellTable(1), 2), new(Synthetic.Grid, [100]), new() { Model = "csd", Sigma = 2 }, new() { Threads = 1 });

        Assert.Equal(TwoShells.Value.Map("fod").Skip(100 * 45).Take(45), one.Map("fod"));
    }

    [Theory]
    [InlineData(2, 20, 1000, 8)]
    [InlineData(0, 30, 1000, 6)]
    [InlineData(1, 80, 3000, 12)]
    public void Few_directions_or_no_unweighted_volume_still_give_the_fibre(int unweighted, int directions, double b, int lmax)
    {
        PeaksMap peaks = ((CsdFit)Fit(Synthetic.Scan(2, Synthetic.Table(unweighted, directions, b)), 2, lmax).Fit).Peaks;

        Assert.InRange(peaks.Region.Voxels.Average(row => Degrees(peaks[row, 0], Synthetic.Fibre)), 0, 4);
    }

    [Fact]
    public void An_odd_degree_is_refused() => Assert.Contains("even", Assert.Throws<BadInputException>(() => Fit(Synthetic.Scan(2), 2, 5)).Message);

    [Fact]
    public void Pure_noise_and_missing_samples_give_a_finite_fit()
    {
        Scan scan = Synthetic.Scan(1e6);
        Array.Fill(scan.Image.Volumes[5], float.NaN);

        Assert.All(Fit(scan, 1e6).Map("fod"), value => Assert.True(float.IsFinite(value)));
    }

    [Fact]
    public void The_noise_floor_stays_out_of_the_prediction()
    {
        GradientTable table = Synthetic.Table(6, 64, b: 3000);
        Scan scan = Synthetic.Scan(80, table);
        double truth = table.BValues.Select((b, v) => Synthetic.Tissue.Signal(Synthetic.Fibre, b, table.DirectionsRas[v])).Average();

        double floor = scan.Image.Volumes.Average(volume => volume.Average()) - truth;
        Assert.InRange(Math.Abs(Fit(scan, 80).Predicted.Values.Average() - truth), 0, floor / 4);
    }

    [Fact]
    public void The_solver_agrees_with_a_plain_one()
    {
        // So little noise is declared that the Rician targets are the samples.
        Scan scan = Crossing(Synthetic.Table(0, 40), 20);
        var fit = (CsdFit)Fit(scan, 0.01, 8).Fit;
        double unit = fit.Response.Zonal[0][0];
        Matrix<double> design = Matrix<double>.Build.DenseOfRowArrays(scan.Gradients.DirectionsRas.Select(g => fit.Response.Convolved(0, g))) / unit;
        Matrix<double> sphere = Matrix<double>.Build.DenseOfRowArrays(new Hemisphere(11).Directions.Select(fit.Response.Harmonics.At));
        Matrix<double> normal = design.TransposeThisAndMultiply(design) + 2e-4 * 40 * Matrix<double>.Build.DenseIdentity(45);
        foreach (int voxel in (int[])[0, 1, 209])
        {
            Vector<double> right = design.TransposeThisAndMultiply(Vector<double>.Build.Dense(40, v => scan.Image.Volumes[v][voxel] / unit)), fod = normal.Solve(right);
            for (int pass = 0; pass < 20; pass++)
            {
                Vector<double> amplitudes = sphere * fod;
                Matrix<double> negative = sphere.MapIndexed((d, _, y) => amplitudes[d] < 0 ? y : 0);
                fod = (normal + 2500.0 / 300 / sphere.RowCount * negative.TransposeThisAndMultiply(negative)).Solve(right);
            }

            Assert.All(fod, (value, i) => Assert.Equal(value, fit.Fod[voxel][i], 3e-3));
        }
    }

    private static bool IsCrossing(int voxel) => voxel % 4 == 0;

    private static double Degrees(Vec3 a, Vec3 b) => double.RadiansToDegrees(Math.Acos(Math.Min(1, Math.Abs(a.Unit().Dot(b)))));

    private static GradientTable TwoShellTable(int seed)
    {
        GradientTable low = Synthetic.Table(2, 30, 1000, seed), high = Synthetic.Table(0, 50, 2500, seed + 1);
        return new([.. high.BValues, .. low.BValues], [.. high.DirectionsRas, .. low.DirectionsRas]);
    }

    private static Scan Crossing(GradientTable table, double sigma)
    {
        var noise = new Normal(0, sigma, new Random(3));
        Tissue tissue = Synthetic.Tissue;
        double Signal(int voxel, double b, Vec3 g) => double.Lerp(tissue.Signal(Synthetic.Fibre, b, g), tissue.Signal(Across, b, g), IsCrossing(voxel) ? 0.4 : 0);
        float[] Volume(double b, Vec3 g) => [.. Enumerable.Range(0, Synthetic.Grid.VoxelCount).Select(voxel => (float)double.Hypot(Signal(voxel, b, g) + noise.Sample(), noise.Sample()))];
        return new(new(Synthetic.Grid, [.. table.BValues.Zip(table.DirectionsRas, Volume)]), table, []);
    }

    private static FitResult Fit(Scan scan, double sigma, int? lmax = null) => FitRunner.Run(
        scan, Region.Whole(scan.Grid), new() { Model = "csd", Sigma = sigma, Options = lmax is null ? [] : new Dictionary<string, string> { ["lmax"] = $"{lmax}" } }, new());

    private static Dictionary<string, byte[]> FilesOf(FitResult result) => FitFolder.Files(result).ToDictionary(file => file.Name, file =>
    {
        using var stream = new MemoryStream();
        file.Write(stream);
        return stream.ToArray();
    });
}
