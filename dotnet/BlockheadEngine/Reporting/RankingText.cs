using Blockhead.Comparison;
using Blockhead.Fitting;

namespace Blockhead.Reporting;

/// <summary>A ranking as a plain table, and in plain words.</summary>
internal static class RankingText
{
    // Burnham and Anderson's rules of thumb for differences in AIC.
    private const double Tie = 2, Clear = 10;

    public static string Table(FitRanking ranking)
    {
        const int LastTextColumn = 2;
        RankingColumn[] columns = RankingColumn.Shown(ranking);
        string[][] rows =
        [
            ["#", "Fit", "Model", .. columns.Select(column => column.Heading)],
            .. ranking.Fits.Select(fit => (string[])[$"{fit.Rank}", fit.Name, fit.Report.Model, .. columns.Select(column => column.Text(fit))]),
        ];
        string Pad(string cell, int column) => column <= LastTextColumn ? cell.PadRight(rows.Max(row => row[column].Length)) : cell.PadLeft(rows.Max(row => row[column].Length));
        return string.Join(Environment.NewLine, rows.Select(row => string.Join("  ", row.Select(Pad))));
    }

    /// <summary>What the fits share.</summary>
    public static string Basis(FitRanking ranking) =>
        $"{ranking.Region.Count:N0} voxels and {ranking.Best.Gradients.Count} volumes (n = {ranking.Best.Report.N:N0}), at a noise level of sigma {ranking.Best.Report.Sigma:G5}."
        + string.Concat(ranking.Fits.Where(fit => fit.Report.KIsEffective).Select(fit => $" The k of {Title(fit)} is its effective number of parameters, since a constraint fixes most of them."))
        + (ranking.Fits[0].HeldOut is { } heldOut ? $" Directions were held out in {heldOut.Folds} folds." : "")
        + (ranking.TruthS0 is { } s0 ? $" RMSPE is relative to S0 = {s0:G5}." : "");

    /// <summary>The verdict first.</summary>
    public static IEnumerable<string> Reading(FitRanking ranking)
    {
        RankedFit best = ranking.Fits[0];
        if (best.Report.Aicc is null)
        {
            yield return "No fit has an AICc: there are too few samples for so many fitted numbers, so the order means nothing.";
        }
        else if (ranking.Fits is [_, { DeltaAicc: { } lead } second, ..])
        {
            yield return lead < Tie ? $"The data cannot tell {Title(best)} from {Title(second)}: their AICc differ by only {lead:N1}."
                : $"The data {(lead > Clear ? "clearly" : "slightly")} favour {Title(best)}: its AICc is {lead:N0} below that of the next best, {Title(second)}.";
            if (lead >= Tie)
            {
                yield return Reason(best, second);
            }
        }
        else
        {
            yield return ranking.Fits.Count > 1 ? $"Only {Title(best)} has an AICc." : $"{Title(best)} is the only fit, and an AICc means nothing alone.{AgainstTensor(best.Report)}";
        }

        if (ranking.Fits.Count == 1)
        {
            yield break;
        }

        (string Test, Func<RankedFit, double?> Loss)[] tests =
        [
            ("Lowest BIC", fit => fit.Report.Aicc is null ? null : fit.Bic),
            ("Closest to the true signal", fit => fit.Rmspe),
            ("Best at predicting held-out directions (-log L)", fit => fit.HeldOut?.NegLogLikelihood),
            ("Best at predicting the repeat scan (-log L)", fit => fit.Repeat?.NegLogLikelihood),
        ];
        foreach ((string test, Func<RankedFit, double?> loss) in tests.Where(test => test.Loss(best) is not null))
        {
            RankedFit[] scored = [.. ranking.Fits.Where(fit => loss(fit) is not null)], order = [.. scored.OrderBy(loss)];
            string agreement = best.Report.Aicc is null ? ""
                : order[0].Rank != best.Rank ? ", which is not the choice of AICc"
                : order.SequenceEqual(scored) ? ", in agreement with AICc"
                : $", as by AICc, but the rest change places: {string.Join(", then ", order.Skip(1).Select(Title))}";
            yield return $"{test}: {Title(order[0])}{agreement}.";
        }
    }

    public static string Title(RankedFit fit) => fit.Name == fit.Report.Model ? $"'{fit.Name}'" : $"'{fit.Name}' ({fit.Report.Model})";

    private static string Reason(RankedFit best, RankedFit second)
    {
        string numbers = $"{best.Report.K:N0} fitted numbers against {second.Report.K:N0}";
        return best.Report.NegLogLikelihood > second.Report.NegLogLikelihood
            ? $"It wins by being simpler, with {numbers}. '{second.Name}' follows the scan more closely, but not by enough to pay for its extra numbers."
            : best.Report.K > second.Report.K ? $"It follows the scan more closely, by enough to pay for {numbers}."
            : $"It follows the scan more closely, with {numbers}.";
    }

    private static string AgainstTensor(FitReport report) =>
        report.AiccGain is { } gain and not 0 ? $" It is {Math.Abs(gain):N0} {(gain > 0 ? "better" : "worse")} than that of the tensor on the same samples." : "";
}
