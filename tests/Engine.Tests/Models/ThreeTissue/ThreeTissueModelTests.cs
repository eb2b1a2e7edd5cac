using System.Text;
using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.ThreeTissue;
using Blockhead.Tests.Compute;

namespace Blockhead.Tests.Models.ThreeTissue;

public class ThreeTissueModelTests
{
    private const double Sigma = 25;

    private static readonly GradientTable Table = Synthetic.Table(7, 64);

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 2)]
    [InlineData(1, 2)]
    public void Two_tissues_are_told_apart_with_priors_from_the_scan_itself(int from, int to)
    {
        FitResult result = Fit(Mixtures.Scan(from, to, Sigma, Table), 24, new() { ["chain-length"] = "500" });

        string[] names = ["csf_fraction", "gm_fraction", "wm_fraction"];
        double error = names.SelectMany((name, tissue) => result.Map(name).Select((fraction, voxel) => Math.Abs(fraction - Mixtures.Fractions(voxel, from, to)[tissue]))).Average();
        Assert.InRange(error, 0, 0.07);
        Assert.Equal(12 * 24 + 4, result.Report.K);
        Assert.Equal(result.Map("wm_fraction"), result.Map("tissue_rgb").Chunk(3).Select(rgb => rgb[1]));
        Assert.InRange(result.Map("r_hat").Order().ElementAt(12), 0.99, 1.4);

        GradientTable unseen = Synthetic.Table(1, 9, seed: 7);
        IEnumerable<double> misses = result.Fit.Predict(unseen).Values.Select((signal, n) =>
            Math.Abs(signal - Mixtures.Signal(Mixtures.Fractions(n / 10, from, to), unseen.BValues[n % 10], unseen.DirectionsRas[n % 10])));
        Assert.InRange(misses.Average(), 0, Sigma / 4);
        if (to == 2)
        {
            const int Pure = Mixtures.Steps - 1;
            float[] peak = result.Map("peaks")[(3 * Pure)..];
            Assert.InRange(Math.Abs(new Vec3(peak[0], peak[1], peak[2]).Unit().Dot(Synthetic.Fibre)), 0.99, 1);
            Assert.Equal(0.54, result.Map("fibre_fa")[Pure], 0.08);
            Assert.True(result.Map("cone")[Pure] < 8 && result.Map("cone")[0] > 25);
        }
    }

    [Theory]
    [InlineData(TestGpus.Emulated, "1")]
    [InlineData(TestGpus.Pocl, "1")]
    [InlineData(TestGpus.Pocl, "2")]
    [Trait("Tier", "slow")]
    public void A_whole_fit_on_a_device_finds_the_fractions_as_the_SIMD_path_does(string device, string tile)
    {
        Scan scan = Mixtures.Scan(0, 2, Sigma, Synthetic.Table(3, 24));
        Dictionary<string, string> options = new() { ["tile"] = tile, ["chain-length"] = "200" };
        double Error(FitResult fit) => fit.Map("csf_fraction").Select((fraction, voxel) => Math.Abs(fraction - Mixtures.Fractions(voxel, 0, 2).X)).Average();

        FitResult simd = Fit(scan, 22, options), onDevice = Fit(scan, 22, options, new() { Gpu = TestGpus.Get(device) });

        Assert.Equal(("cpu", TestGpus.Get(device).Name), (simd.Report.Device, onDevice.Report.Device));
        Assert.NotEqual(simd.Map("csf_fraction"), onDevice.Map("csf_fraction"));
        Assert.InRange(Error(onDevice), 0, 0.08);
        Assert.Equal(Error(simd), Error(onDevice), 0.01);
    }

    [Fact]
    public void A_tile_shares_its_tissues_at_any_thread_count_and_is_saved_whole()
    {
        Scan scan = Mixtures.Scan(1, 2, Sigma, Synthetic.Table(2, 12));
        Dictionary<string, string> options = new() { ["tile"] = "2", ["chain-length"] = "100" };
        FitResult result = Fit(scan, 44, options, new() { Threads = 1 });

        Assert.Equal(result.Map("wm_fraction"), Fit(scan, 44, options, new() { Threads = 3 }).Map("wm_fraction"));
        Assert.NotEqual(result.Map("wm_fraction"), Fit(scan, 44, options, new() { Seed = 2 }).Map("wm_fraction"));
        Assert.Equal(12, result.Map("fibre_rd").Distinct().Count());
        Assert.InRange(result.Report.K - (5 * 44 + 7 * 12), 1, 6);

        Dictionary<string, byte[]> files = FitFolder.Files(result).ToDictionary(file => file.Name, file => Bytes(file.Write));
        IFit loaded = FitFolder.Load(files).Fit;
        Assert.Equal(result.Report.K, loaded.DegreesOfFreedom);
        Assert.Equal(result.Fit.Predict(Table).Values, loaded.Predict(Table).Values);
        files["priors.json"] = "[]"u8.ToArray();
        Assert.Contains("priors.json", Assert.Throws<BadInputException>(() => FitFolder.Load(files).Fit).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(25)]
    [InlineData(1e-3)]
    [InlineData(1e5)]
    public void A_stopped_fit_has_fractions_but_claims_no_uncertainty(double sigma)
    {
        FitResult result = Fit(Mixtures.Scan(0, 2, Sigma, Synthetic.Table(2, 20)), 20, [], new() { Stop = new(canceled: true) }, sigma);

        Assert.True(result.Report.StoppedEarly);
        Assert.All(result.Map("tissue_rgb").Chunk(3), rgb => Assert.Equal(1, rgb.Sum(), 1e-3));
        Assert.All([.. result.Map("r_hat"), .. result.Map("cone"), .. result.Map("wm_fraction_sd")], value => Assert.True(float.IsNaN(value)));
    }

    [Fact]
    public void Means_are_weighted_by_white_matter_for_each_label_of_another_grid()
    {
        var region = Region.Whole(new(4, 1, 1, Mat3.Diagonal(2, 2, 2), Vec3.Zero));
        var flipped = new VoxelGrid(3, 1, 1, Mat3.Diagonal(-2, 2, 2), new(4, 0, 0));
        int[] labels = Regions.LabelsIn(region, new(flipped, [[3, 7, 7]]), "labels");
        RegionValues Map(string name) => new(region, 1, name == "wm_fraction" ? [0.25f, 0.75f, 0.5f, 1] : [0.5f, 0.25f, 0.125f, 1]);

        string[] lines = Encoding.UTF8.GetString(Bytes(WhiteMatterTable.Of(Map, row => labels[row]).WriteCsv)).TrimEnd().Split('\n');

        Assert.Equal(["3,1,4,1,1,0.125,0.125,0.125,0.125", "7,2,8,6,6,0.3125,0.3125,0.3125,0.3125"], lines[1..]);
        Assert.Throws<BadInputException>(() => Regions.LabelsIn(region, new(flipped, [[0.5f, 1, 1]]), "labels"));
        Assert.Throws<BadInputException>(() => Regions.LabelsIn(region, new(flipped, [[0, 0, 0]]), "labels"));
    }

    private static FitResult Fit(Scan scan, int voxels, Dictionary<string, string> options, FitControl? control = null, double sigma = Sigma) =>
        FitRunner.Run(scan, Region.Where(scan.Grid, voxel => voxel < voxels), new() { Model = "tissue", Sigma = sigma, Options = options }, control ?? new());

    private static byte[] Bytes(Action<Stream> write)
    {
        using var stream = new MemoryStream();
        write(stream);
        return stream.ToArray();
    }
}
