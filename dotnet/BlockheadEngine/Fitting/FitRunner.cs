using System.Diagnostics;
using Blockhead.Comparison;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Tensor;
using Blockhead.Noise;

namespace Blockhead.Fitting;

/// <summary>Takes a scan to a scored fit, in the same way for every model.</summary>
internal static class FitRunner
{
    /// <summary>A timer can wait no longer than about seven weeks.</summary>
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(49);

    /// <summary>Fits the region, or the scan's foreground where that is null.</summary>
    public static FitResult Run(Scan scan, Region? region, FitSettings settings, FitControl control)
    {
        (IModel model, OptionValues options) = settings.Check();
        return Run(scan, region, settings, control, model, options);
    }

    /// <summary>Fits a model that need not be in the catalogue.</summary>
    public static FitResult Run(Scan scan, Region? region, FitSettings settings, FitControl control, IModel model, OptionValues options)
    {
        var clock = Stopwatch.StartNew();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(control.Stop);
        if (settings.TimeLimit < LongestTimer)
        {
            stop.CancelAfter(settings.TimeLimit.Value);
        }

        double? tensorAicc = null;
        var history = new List<HistoryPoint>();
        void Report(FitProgress progress)
        {
            double seconds = clock.Elapsed.TotalSeconds;
            if (progress.Aicc is { } aicc && double.IsFinite(aicc) && aicc != history.LastOrDefault()?.Aicc)
            {
                history.Add(new(Math.Round(seconds, 3), progress.Stage, aicc, progress.Blocks?.Count));
            }

            control.Progress?.Invoke(progress with { TensorAicc = tensorAicc, Seconds = seconds });
        }

        Report(new("preparing"));
        CheckRegion(scan, region);
        List<string> deviceWarnings = [];
        control = control with { Gpu = control.Gpu ?? DeviceChooser.OfThisMachine.Choose(settings.Device, model, options, deviceWarnings) };
        scan = scan with { Warnings = [.. deviceWarnings, .. scan.Warnings] };
        if (settings is { Tracts: { Count: > 0 } tracts, InitialBlocks.Count: 0 })
        {
            List<string> warnings = [.. scan.Warnings];
            settings = settings.StartingFrom(tracts.ToList().ForEach, "The streamlines to start from", scan, region, warnings);
            scan = scan with { Warnings = warnings };
        }

        var survey = ScanSurvey.Of(scan);
        FittedVolumes volumes = survey.Volumes;
        Scan usable = volumes.Select(scan);
        GradientTable gradients = usable.Gradients;
        (NoiseLevel noise, RegionValues observed, double[] digest, SampleCounts samples) = Observe(usable, survey, region, settings.Sigma, control.Threads);
        string[] tableWarnings = survey.CheckTable();

        (RegionValues, Score) Judge(IFit candidate)
        {
            RegionValues signal = candidate.Predict(gradients);
            return (signal, Score.Of(observed, signal, candidate.DegreesOfFreedom, noise.Sigma, control.Parallel));
        }

        Report(new("tensor") { Warnings = [.. scan.Warnings, .. tableWarnings] });
        IFit fit = TensorSolver.Fit(observed, gradients, noise.Sigma, control.Parallel);
        (RegionValues predicted, Score score) = Judge(fit);
        tensorAicc = score.Aicc;
        bool stoppedEarly = false;
        if (model is not TensorModel)
        {
            var problem = new FitProblem(usable, gradients, observed, noise.Sigma) { InitialBlocks = settings.InitialBlocks, Tracts = settings.Tracts };
            fit = model.Fit(problem, options, control with { Stop = stop.Token, Progress = Report });
            stoppedEarly = stop.IsCancellationRequested;
            (predicted, score) = Judge(fit);
        }

        if (!double.IsFinite(score.NegLogLikelihood))
        {
            throw new InvalidOperationException($"The model '{model.Name}' predicted a signal that is not finite.");
        }

        Report(new("done", score.Aicc, fit.Blocks));
        var report = new FitReport
        {
            BlockheadVersion = typeof(FitRunner).Assembly.GetName().Version!.ToString(3),
            Model = model.Name,
            K = score.K,
            N = score.N,
            Sigma = noise.Sigma,
            SigmaSource = noise.Source,
            NegLogLikelihood = score.NegLogLikelihood,
            Aicc = score.Aicc,
            TensorAicc = tensorAicc,
            Blocks = fit.Blocks.Count,
            Seconds = Math.Round(clock.Elapsed.TotalSeconds, 3),
            StoppedEarly = stoppedEarly,
            Seed = control.Seed,
            Device = control.Gpu?.Name ?? DeviceChooser.Cpu,
            TimeLimit = settings.TimeLimit?.TotalSeconds,
            InitialBlocks = settings.InitialBlocks.Count,
            Options = options.All,
            Choices = fit.Choices,
            Inputs = settings.Inputs,
            ScanDigest = digest,
            Voxels = observed.Region.Count,
            RegionSource = region is null ? "automatic" : "given",
            VolumesLeftOut = volumes.LeftOut,
            Samples = samples,
            Warnings = [.. scan.Warnings, .. tableWarnings, .. noise.Warnings, .. samples.Warnings(score.N), .. ScoreWarnings(score, tensorAicc)],
            History = history,
        };
        return new(fit, report, gradients, volumes.Restore(predicted), score) { MapFormat = settings.MapFormat, Threads = control.Threads };
    }

    /// <summary>Gathers and cleans the region's samples, while a second thread checks the gradient table.</summary>
    private static (NoiseLevel, RegionValues, double[], SampleCounts) Observe(Scan usable, ScanSurvey survey, Region? region, double? sigma, int threads)
    {
        (NoiseLevel, RegionValues, double[], SampleCounts) found = default;
        void Gather()
        {
            NoiseLevel noise = sigma is { } given ? new(given, NoiseLevel.Given) : survey.Noise.Estimate(region);
            RegionValues observed = RegionValues.Gather(usable.Image, region ?? Foreground.Find(usable, noise.Sigma));
            found = (noise, observed, ScanDigest.Of(observed), SampleCleaner.Clean(observed, usable.Gradients, noise.Sigma));
        }

        Threads.Both(threads, Gather, () => survey.CheckTable());
        return found;
    }

    private static void CheckRegion(Scan scan, Region? region)
    {
        if (region is not null && region.Grid != scan.Grid)
        {
            throw new ArgumentException("The region must be on the scan's grid.", nameof(region));
        }

        if (region is { Count: 0 })
        {
            throw new BadInputException("The region holds no voxel of the scan.");
        }
    }

    private static IEnumerable<string> ScoreWarnings(Score score, double? tensorAicc)
    {
        if (score.Aicc is null)
        {
            yield return $"The fit has no AICc: {score.N} samples are too few for {score.K} fitted numbers.";
        }
        else if (tensorAicc is null)
        {
            yield return "The fit cannot be compared with the tensor, which needs more than seven volumes to have an AICc.";
        }
    }
}
