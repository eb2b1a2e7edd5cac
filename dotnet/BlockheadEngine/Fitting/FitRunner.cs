using System.Diagnostics;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Tensor;
using Blockhead.Noise;
using Blockhead.Scoring;

namespace Blockhead.Fitting;

/// <summary>Takes a scan to a scored fit, in the same way for every model.</summary>
internal static class FitRunner
{
    /// <summary>A timer can wait no longer than about seven weeks.</summary>
    private const double LongestTimerSeconds = 4e6;

    /// <summary>Fits the region that <see cref="FitRequest.Locate"/> gave, or where that is null the brain, or else the scan's foreground.</summary>
    /// <param name="standIn">Replaces the request's model, and need not be in the catalogue.</param>
    public static FitResult Run(Scan scan, Region? region, FitRequest request, FitControl control, IModel? standIn = null)
    {
        (IModel model, OptionValues options) = standIn is null ? request.Check() : (standIn, new(standIn, request.Options));
        var clock = Stopwatch.StartNew();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(control.Stop);
        if (request.TimeLimit < LongestTimerSeconds)
        {
            stop.CancelAfter(TimeSpan.FromSeconds(request.TimeLimit.Value));
        }

        double? tensorAicc = null;
        var history = new List<HistoryPoint>();
        void Report(FitProgress progress)
        {
            double seconds = clock.Elapsed.TotalSeconds;
            if (progress.Aicc is { } aicc && double.IsFinite(aicc) && aicc != history.LastOrDefault()?.Aicc)
            {
                history.Add(new(Math.Round(seconds, 3), progress.Stage, aicc, progress.State?.Count));
            }

            control.Progress?.Invoke(progress with { TensorAicc = tensorAicc, Seconds = seconds });
        }

        Report(new("preparing"));
        if (region is not null && (region.Grid != scan.Grid || region.Count == 0))
        {
            throw region.Count == 0 ? new BadInputException("The region holds no voxel of the scan.") : new ArgumentException("The region must be on the scan's grid.", nameof(region));
        }

        List<string> warnings = [.. scan.Warnings];
        control = control with { Gpu = control.Gpu ?? DeviceChooser.OfThisMachine.Choose(request.Device, model, options, warnings) };
        ReadGuides guides = request.Guides.ReadOn(scan.Grid, warnings);
        IFitState? start = model is IResumableModel resumable && guides.Tracts is [_, ..] tracts
            ? resumable.StartAlong(tracts, request.Start, scan, region ?? Region.Whole(scan.Grid), warnings)
            : request.Start;
        var survey = ScanSurvey.Of(scan, request.Screen, control.Parallel);
        FittedVolumes volumes = survey.Screened.Volumes;
        Scan usable = survey.Usable with { Warnings = scan.Warnings };
        GradientTable gradients = usable.Gradients;
        (NoiseLevel, RegionValues, double[], SampleCounts)? found = null;
        Threads.Both(control.Threads, () => found = Observe(usable, survey, region, survey.Noise.Estimate(region, request.Sigma), control.Parallel), () => survey.CheckTable());
        (NoiseLevel noise, RegionValues observed, double[] digest, SampleCounts samples) = found!.Value;
        warnings.AddRange([.. survey.Screened.Warnings, .. survey.CheckTable(), .. noise.Warnings, .. samples.Warnings(observed.Values.Length)]);

        (RegionValues, Score) Judge(IFit candidate)
        {
            RegionValues signal = candidate.Predict(gradients);
            return (signal, Score.Of(observed, signal, candidate.DegreesOfFreedom, noise.Sigma, control.Parallel));
        }

        Report(new("tensor") { Warnings = warnings });
        IFit fit = TensorSolver.Fit(observed, gradients, noise.Sigma, control.Parallel);
        (RegionValues predicted, Score score) = Judge(fit);
        tensorAicc = score.Aicc;
        bool stoppedEarly = false;
        if (model is not TensorModel)
        {
            var problem = new FitProblem(usable, gradients, observed, noise.Sigma)
            {
                Redundancy = noise.Redundancy,
                Resampling = noise.Resampling,
                Yardstick = fit,
                Start = start,
                Guides = guides,
                Surroundings = region is null ? null : () => Observe(usable, survey, region: null, noise, control.Parallel).Samples,
                ShowsBrain = () => survey.Brain(control.Parallel) is not null,
                TableIsDoubtful = survey.CheckTable().Length > 0,
                Warnings = warnings,
            };
            fit = model.Fit(problem, options, control with { Stop = stop.Token, Progress = Report });
            stoppedEarly = stop.IsCancellationRequested;
            (predicted, score) = Judge(fit);
        }

        if (!double.IsFinite(score.NegLogLikelihood))
        {
            throw new InvalidOperationException($"The model '{model.Name}' predicted a signal that is not finite.");
        }

        Report(new("done", score.Aicc, fit.State));
        var report = new FitReport
        {
            BlockheadVersion = typeof(FitRunner).Assembly.GetName().Version!.ToString(3),
            Model = model.Name,
            K = score.K,
            KIsEffective = fit.CountsEffectiveNumbers,
            N = score.N,
            Sigma = noise.Sigma,
            SigmaSource = noise.Source,
            Redundancy = noise.Redundancy,
            Denoised = noise.Denoised,
            SharedK = fit.SharedDegreesOfFreedom,
            NegLogLikelihood = score.NegLogLikelihood,
            Aicc = score.Aicc,
            TensorAicc = tensorAicc,
            Blocks = fit.State?.Count ?? 0,
            Seconds = Math.Round(clock.Elapsed.TotalSeconds, 3),
            StoppedEarly = stoppedEarly,
            Seed = control.Seed,
            Device = control.Gpu?.Name ?? DeviceChooser.Cpu,
            TimeLimit = request.TimeLimit,
            InitialBlocks = start?.Count ?? 0,
            Options = options.All,
            Choices = fit.Choices,
            Inputs = request.Inputs,
            ScanDigest = digest,
            Voxels = observed.Region.Count,
            RegionSource = region is null ? "automatic" : "given",
            AutomaticRegion = region is not null ? null : survey.Brain(control.Parallel) is null ? "foreground" : "brain",
            VolumesLeftOut = volumes.LeftOut,
            Screening = survey.Screened.Report,
            Motion = survey.Screened.Motion,
            Samples = samples,
            Warnings = [.. warnings, .. fit.Warnings, .. ScoreWarnings(score, tensorAicc)],
            History = history,
        };
        return new(fit, report, gradients, volumes.Restore(predicted, fit.Predict), score)
        {
            MapFormat = request.MapFormat,
            Threads = control.Threads,
            Guides = GuideInputs.Define(model) ? guides.ForRefit() : new(),
        };
    }

    /// <summary>Gathers and cleans the region's samples.</summary>
    private static (NoiseLevel, RegionValues Samples, double[], SampleCounts) Observe(Scan usable, ScanSurvey survey, Region? region, NoiseLevel noise, ParallelOptions parallel)
    {
        RegionValues observed = RegionValues.Gather(usable.Image, region ?? survey.Brain(parallel) ?? Foreground.Find(usable, noise.Sigma));
        return (noise, observed, ScanDigest.Of(observed), SampleCleaner.Clean(observed, usable.Gradients, noise.Sigma));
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
