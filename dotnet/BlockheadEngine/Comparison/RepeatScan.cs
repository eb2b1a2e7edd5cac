using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Scoring;
using Blockhead.Screening;

namespace Blockhead.Comparison;

/// <summary>Scores fits on a second scan of the same subject, made in the same way.</summary>
internal static class RepeatScan
{
    // Motion correction turns each scan's directions a little.
    private const double MostDegrees = 5, MostBShare = 0.05;

    /// <param name="scan">The scan that was fitted.</param>
    /// <param name="name">What messages call the repeat.</param>
    /// <param name="announce">Told of each refit before it begins.</param>
    public static FitRanking Score(FitRanking ranking, Scan scan, Scan repeat, string name, FitControl control, Action<string>? announce = null)
    {
        (FittedVolumes given, FittedVolumes givenAgain) = (new(scan.Gradients), new(repeat.Gradients));
        if ((Comparability.GridDifference(scan.Grid, repeat.Grid) ?? Comparability.TableDifference(given.Gradients, givenAgain.Gradients, MostDegrees, MostBShare)) is { } difference)
        {
            throw new BadInputException($"{name}: a repeat must have the grid and the gradients of the fitted scan ({difference}).");
        }

        // Each scan is fitted in the volumes that it has, and both are scored in those that they share.
        bool screen = ranking.Fits.Any(fit => fit.Report.Screening is not null);
        (ScreenedScan one, ScreenedScan again) = (ScanSurvey.Of(scan, screen, control.Parallel).Screened, ScanSurvey.Of(repeat, screen, control.Parallel).Screened);
        int[] shared = [.. Enumerable.Range(0, given.Kept.Length).Where(v => one.Volumes.Kept.Contains(given.Kept[v]) && again.Volumes.Kept.Contains(givenAgain.Kept[v]))];
        Scan Shared(ScreenedScan screened, FittedVolumes all) => screened.Usable.Select([.. shared.Select(v => Array.IndexOf(screened.Volumes.Kept, all.Kept[v]))]);
        (scan, repeat) = (Shared(one, given), Shared(again, givenAgain));
        ranking = ranking with { Warnings = [.. ranking.Warnings, .. again.Warnings.Select(warning => $"{name}: {warning}")] };

        (RegionValues first, RegionValues second) = (Refit.Samples(ranking.Best, scan), Refit.Samples(ranking.Best, repeat));
        int[] weighted = [.. scan.Gradients.WeightedVolumes];
        double[] retest = VoxelRmse(first, second, weighted);
        if (ScanDigest.Match(ScanDigest.Of(first), ScanDigest.Of(second)) || Array.TrueForAll(retest, rmse => rmse == 0))
        {
            throw new BadInputException($"{name}: this is the scan that was fitted, not a repeat of it.");
        }

        RepeatScore Judge(Candidate fit)
        {
            announce?.Invoke($"Refitting {fit.Name} to the repeat");
            RegionValues forward = fit.Load().Predict(repeat.Gradients), backward = Refit.Run(fit, again.Usable, control).Predict(scan.Gradients);
            (double[] there, double[] back) = (VoxelRmse(forward, second, weighted), VoxelRmse(backward, first, weighted));

            // Rokem et al. 2015: (RMSE(M1, D2) + RMSE(M2, D1)) / (2 RMSE(D1, D2)), in each voxel.
            double[] ratios = [.. Enumerable.Range(0, retest.Length).Where(row => retest[row] > 0).Select(row => (there[row] + back[row]) / (2 * retest[row])).Order()];
            double loss = Scoring.Score.Of(second, forward, k: 0, fit.Report.Sigma, control.Parallel).NegLogLikelihood;
            return new(loss, (ratios[(ratios.Length - 1) / 2] + ratios[ratios.Length / 2]) / 2);
        }

        return Refit.Warned(ranking with { Fits = [.. ranking.Fits.Select(fit => fit with { Repeat = Judge(fit.Candidate) })] });
    }

    private static double[] VoxelRmse(RegionValues first, RegionValues second, int[] volumes) =>
        [.. Enumerable.Range(0, first.Region.Count).Select(row => Math.Sqrt(volumes.Average(volume => Math.Pow((double)first[row][volume] - second[row][volume], 2))))];
}
