using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Tensor;
using Blockhead.Noise;
using Blockhead.Phantoms;
using Blockhead.Scoring;

namespace Blockhead.Tests.Fitting;

public class FitRunnerTests
{
    private const double Sigma = 20;

    [Fact]
    public void The_report_scores_the_saved_prediction_at_any_thread_count()
    {
        Scan scan = Synthetic.Scan(Sigma);
        FitResult one = Synthetic.FitTensor(scan, Sigma, control: new() { Threads = 1 }), many = Synthetic.FitTensor(scan, Sigma, control: new() { Threads = 5 });
        double nll = RegionValues.Gather(scan.Image, one.Region).Values.Zip(one.Predicted.Values, (y, v) => Rician.NegLogLikelihood(y, v, Sigma)).Sum();

        Assert.Equal(Aicc.Of(7 * 210, 32 * 210, nll), one.Report.Aicc!.Value, 1e-6);
        Assert.Equal(one.Report.Aicc, many.Report.Aicc);
        Assert.Equal(one.Predicted.Values, many.Predicted.Values);
        Assert.Equal((0, "given", false), (one.Report.AiccGain, one.Report.SigmaSource, one.Report.StoppedEarly));
    }

    [Fact]
    public void Bad_samples_are_counted_and_leave_other_voxels_alone()
    {
        FitResult before = Synthetic.FitTensor(Synthetic.Scan(Sigma), Sigma);
        Scan scan = Synthetic.Scan(Sigma);
        IReadOnlyList<float[]> volumes = scan.Image.Volumes;
        (volumes[4][0], volumes[0][1], volumes[5][2], volumes[6][3], volumes[7][4]) = (float.NaN, float.PositiveInfinity, float.MaxValue, -5, 5e8f);
        foreach (float[] volume in volumes)
        {
            (volume[5], volume[6]) = (float.NaN, 0);
        }

        FitResult after = Synthetic.FitTensor(scan, Sigma);

        Assert.Equal(new SampleCounts(Floored: 33, Replaced: 35, AboveUnweighted: 0), after.Report.Samples);
        Assert.Equal([new(Volume: 7, Count: 1)], after.Report.Screening!.Spikes);
        Assert.Contains(after.Report.Warnings, warning => warning.StartsWith("35 of 6720", StringComparison.Ordinal));
        Assert.True(double.IsFinite(after.Report.Aicc!.Value));
        Assert.All(after.Map("fa"), fa => Assert.InRange(fa, 0, 1.000001));
        Assert.All(Enumerable.Range(7, 203), row => Assert.Equal(before.Map("fa")[row], after.Map("fa")[row], 1e-3));
    }

    [Fact]
    public void A_trace_volume_is_left_out_but_keeps_its_place_in_the_prediction()
    {
        GradientTable table = Synthetic.Table();
        FitResult result = Synthetic.FitTensor(Synthetic.Scan(Sigma, new(table.BValues, [.. table.DirectionsRas.Select((g, v) => v == 3 ? Vec3.Zero : g)])), Sigma);
        float[] fitted = result.Fit.Predict(result.Gradients)[0].ToArray(), saved = result.Predicted[0].ToArray();

        Assert.Equal([3], result.Report.VolumesLeftOut);
        Assert.Equal(31 * 210, result.Report.N);
        Assert.Equal(fitted, saved.Where((_, volume) => volume != 3));
        Assert.Equal(fitted[2..].Average(), saved[3], 1e-2);
    }

    [Fact]
    public void Seven_volumes_give_a_tensor_without_an_aicc()
    {
        FitReport report = Synthetic.FitTensor(Synthetic.Scan(Sigma, Synthetic.Table(1, 6)), Sigma).Report;

        Assert.Null(report.Aicc);
        Assert.Contains(report.Warnings, warning => warning.Contains("1470 samples are too few for 1470"));
    }

    [Fact]
    public void Without_a_region_or_sigma_both_are_found()
    {
        Phantom phantom = Phantom.Make(new("cross90"));
        FitResult result = FitRunner.Run(phantom.Scan, null, new() { Model = "tensor" }, new());

        Assert.Equal(("automatic", "air"), (result.Report.RegionSource, result.Report.SigmaSource));
        Assert.InRange(phantom.Mask.Voxels.Except(result.Region.Voxels).Count(), 0, phantom.Mask.Count / 100);
        Assert.InRange(result.Region.Count, phantom.Mask.Count, 2 * phantom.Mask.Count);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_time_limit_or_a_stop_ends_the_search_with_a_scored_fit(bool byTime)
    {
        var seen = new List<FitProgress>();
        var model = new EndlessModel();
        var settings = new FitRequest { Sigma = Sigma, TimeLimit = byTime ? 0.02 : double.MaxValue };
        var control = new FitControl { Progress = seen.Add, Stop = new(canceled: !byTime) };

        FitReport report = FitRunner.Run(Synthetic.Scan(Sigma), Region.Whole(Synthetic.Grid), settings, control, model).Report;

        Assert.True(report.StoppedEarly);
        Assert.Equal([1e9, report.Aicc!.Value], report.History.Select(point => point.Aicc));
        Assert.Contains(seen, progress => progress.Stage == "searching" && progress.TensorAicc == report.Aicc && progress.Seconds > 0);
    }

    [Fact]
    public void Bad_settings_are_refused_by_name()
    {
        static string Refusal(FitRequest settings, Region? region = null) =>
            Assert.Throws<BadInputException>(() => FitRunner.Run(Synthetic.Scan(Sigma), region, settings, new())).Message;

        Assert.Contains("tensor", Refusal(new() { Model = "tenser" }));
        Assert.Contains("noise level", Refusal(new() { Sigma = double.NaN }));
        Assert.Contains("time limit", Refusal(new() { TimeLimit = 0 }));
        Assert.Contains("no voxel", Refusal(new(), new(Synthetic.Grid, [])));
        Assert.Contains("stands out", Refusal(new() { Sigma = 1e6 }));
    }

    /// <summary>Searches until it is stopped, and then offers the tensor.</summary>
    private sealed class EndlessModel : IModel
    {
        public string Name => "endless";

        public string Summary => Name;

        public IReadOnlyList<ModelOption> Options => [];

        public IFit Fit(FitProblem problem, OptionValues options, FitControl control)
        {
            control.Progress!(new("searching", Aicc: 1e9));
            Assert.True(control.Stop.WaitHandle.WaitOne(TimeSpan.FromMinutes(1)));
            return new TensorModel().Fit(problem, options, control);
        }

        public IFit Load(ISavedFit saved) => throw new NotSupportedException();
    }
}
