using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Comparison;

/// <summary>Fits a candidate's model again, to other samples.</summary>
internal static class Refit
{
    /// <summary>
    /// Keeps the options, seed, time limit, region, sigma, and the guides that define what is fitted.
    /// It starts from nothing: the fit's blocks, and any that it was started from, may have seen the samples that the refit is to predict.
    /// </summary>
    /// <param name="scan">Screened already, if at all. Part of a scan would be screened differently.</param>
    public static IFit Run(Candidate candidate, Scan scan, FitControl control)
    {
        FitReport report = candidate.Report;
        var request = new FitRequest { Model = report.Model, Options = report.Options, Sigma = report.Sigma, Screen = false, TimeLimit = report.TimeLimit, Guides = candidate.FindGuides() };
        try
        {
            IFit fit = FitRunner.Run(scan, candidate.Region with { Grid = scan.Grid }, request, control with { Seed = report.Seed }).Fit;
            control.Stop.ThrowIfCancellationRequested();
            return fit;
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{candidate.Source} cannot be refitted to {scan.Gradients.Count} volumes: {error.Message}", error);
        }
    }

    /// <summary>Adds a warning for each fit that its refits do not repeat.</summary>
    public static FitRanking Warned(FitRanking ranking) => ranking with
    {
        Warnings =
        [
            .. ranking.Warnings.Union(ranking.Fits.Where(fit => fit.Report.InitialBlocks > 0 || fit.Report.Inputs.ContainsKey(GuideInputs.Tracts)).Select(fit => GuideInputs.Define(ModelCatalog.Find(fit.Report.Model))
                ? $"The fit '{fit.Name}' is defined by given streamlines, which its refits keep. If they were tracked in this scan, they have seen the data to be predicted."
                : $"The fit '{fit.Name}' was started from given blocks or streamlines. Its refits start from nothing, since that start may have seen the data to be predicted.")),
        ],
    };

    /// <summary>The samples of a scan as a fit is scored on them.</summary>
    public static RegionValues Samples(Candidate candidate, Scan scan)
    {
        RegionValues samples = RegionValues.Gather(scan.Image, candidate.Region);
        SampleCleaner.Clean(samples, scan.Gradients, candidate.Report.Sigma);
        return samples;
    }
}
