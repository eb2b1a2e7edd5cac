using Blockhead.Comparison;

namespace Blockhead.Reporting;

/// <summary>A number of a ranking, declared once for the terminal, the page, JSON and CSV.</summary>
/// <param name="Key">Its name in JSON and CSV.</param>
/// <param name="Heading">In ASCII, for any terminal.</param>
/// <param name="Meaning">Null for a number that only the files carry.</param>
internal sealed record RankingColumn(string Key, string Heading, string Format, Func<RankedFit, double?> Value, string? Meaning = null)
{
    private static readonly RankingColumn[] Always =
    [
        new("k", "k", "N0", fit => fit.Report.K, "How many numbers were fitted to the data."),
        new("n", "n", "N0", fit => fit.Report.N),
        new("sigma", "sigma", "G5", fit => fit.Report.Sigma),
        new("negLogLikelihood", "-log L", "N0", fit => fit.Report.NegLogLikelihood, "The misfit to the scan under Rician noise. More fitted numbers lower it even when they only follow the noise."),
        new("aicc", "AICc", "N0", fit => fit.Report.Aicc, "Twice the misfit, plus a charge of at least 2 for each fitted number. It decides the order."),
        new("deltaAicc", "delta AICc", "N1", fit => fit.DeltaAicc, "The distance from the best fit. Under 2 is a tie, and over 10 is a clear difference."),
        new("bic", "BIC", "N0", fit => fit.Bic, "Like AICc, with the heavier charge of ln n for each fitted number."),
        new("bestShare", "Best in", "0.0%", fit => fit.BestShare, "The share of the voxels in which the fit is the best; here higher is better."),
        new("blocks", "Blocks", "N0", fit => fit.Report.Blocks),
        new("seconds", "Seconds", "F1", fit => fit.Report.Seconds),
    ];

    private static readonly RankingColumn Adjusted =
        new("adjustedAicc", "Adjusted AICc", "N0", fit => fit.AdjustedAicc, "AICc for samples that share their noise. It decides the order and the distances in place of AICc.");

    public static IReadOnlyList<RankingColumn> WhereMeasured { get; } =
    [
        new("rmspe", "RMSPE", "0.00000", fit => fit.Rmspe, "The root mean square of predicted minus true signal, as a share of S0."),
        new("heldOutNegLogLikelihood", "Held-out -log L", "N0", fit => fit.HeldOut?.NegLogLikelihood, "The misfit to gradient directions that were kept out of a refit. Following the noise does not help here."),
        new("heldOutRmse", "Held-out RMSE", "G5", fit => fit.HeldOut?.Rmse, "The root mean square error on those directions, in the scan's intensities."),
        new("repeatNegLogLikelihood", "Repeat -log L", "N0", fit => fit.Repeat?.NegLogLikelihood, "The misfit to a repeat scan that the fit never saw."),
        new("repeatRelativeRmse", "Repeat rRMSE", "F4", fit => fit.Repeat?.RelativeRmse,
            "The error in predicting the other scan, over the difference between the two scans; the median voxel. Below 1 the model beats a second scan, and a perfect one gives about 0.71."),
    ];

    public static RankingColumn[] Of(FitRanking ranking) => [.. Always, .. WhereMeasured.Prepend(Adjusted).Where(column => ranking.Fits.Any(fit => column.Value(fit) is not null))];

    public static RankingColumn[] Shown(FitRanking ranking) => Array.FindAll(Of(ranking), column => column.Meaning is not null);

    public string Text(RankedFit fit) => Value(fit)?.ToString(Format, System.Globalization.CultureInfo.InvariantCulture) ?? "none";
}
