using Blockhead.Comparison;
using Blockhead.Drawing;
using Blockhead.Fitting;

namespace Blockhead.Reporting;

/// <summary>Plots the searches' scores and blocks against time, as inline SVG.</summary>
internal static class HistoryChart
{
    private const double Left = 96, Top = 12, Width = 360, Height = 220;

    /// <summary>Empty where no fit made a search.</summary>
    public static string Of(FitRanking ranking)
    {
        RankedFit[] searches = [.. ranking.Fits.Where(fit => fit.Report.History.Count > 1)];
        if (searches.Length == 0)
        {
            return "";
        }

        HistoryPoint[] points = [.. searches.SelectMany(fit => fit.Report.History)];
        double[] seconds = Ticks.UpTo(points.Max(point => point.Seconds), finestStep: 0.01);
        double[] scores = [.. points.Select(point => point.Aicc), .. ranking.Fits.Select(fit => fit.Report.Aicc).OfType<double>()];
        double lowest = scores.Min();
        double Decades(double aicc) => Math.Log10(Math.Max(aicc - lowest, 1));
        double[] decades = Ticks.UpTo(Decades(scores.Max()), finestStep: 1);
        IEnumerable<string> levels = ranking.Fits.Except(searches).Where(fit => fit.Report.Aicc is not null).Select(fit =>
            $"""<path class="level" stroke="{Colour.OfRank(fit.Rank)}" d="M{Left} {Y(Decades(fit.Report.Aicc!.Value), decades):F1}h{Width}"/>""");
        string chart = Chart(
            "AICc above the lowest (log scale)", seconds, decades, decade => decade == 0 ? "≤ 1" : decade > 9 ? $"1e{decade}" : $"{Math.Pow(10, decade):N0}",
            [.. levels, .. searches.Select(fit => Line(fit, point => Decades(point.Aicc), seconds, decades))]);

        if (points.Max(point => point.Blocks) is > 0 and int most)
        {
            double[] counts = Ticks.UpTo(most, finestStep: 1);
            chart += Chart("Blocks", seconds, counts, count => $"{count:N0}", searches.Where(fit => fit.Report.Blocks > 0).Select(fit => Line(fit, point => point.Blocks, seconds, counts)));
        }

        return $"""<div class="row">{chart}</div>""";
    }

    private static double X(double value, double[] ticks) => Left + Width * value / ticks[^1];

    private static double Y(double value, double[] ticks) => Top + Height * (1 - value / ticks[^1]);

    /// <summary>A value holds until the next one, so the line goes in steps.</summary>
    private static string Line(RankedFit fit, Func<HistoryPoint, double?> value, double[] seconds, double[] ticks)
    {
        IEnumerable<string> steps = fit.Report.History.Where(point => value(point) is not null)
            .Select((point, index) => $"{(index == 0 ? "M" : "H")}{X(point.Seconds, seconds):F0}{(index == 0 ? " " : "V")}{Y(value(point)!.Value, ticks):F0}");
        return $"""<path class="line" stroke="{Colour.OfRank(fit.Rank)}" d="{string.Concat(steps)}"/>""";
    }

    private static string Chart(string title, double[] seconds, double[] ticks, Func<double, string> label, IEnumerable<string> lines)
    {
        IEnumerable<string> rules = ticks.Select(tick =>
            $"""<path class="rule" d="M{Left} {Y(tick, ticks):F1}h{Width}"/><text x="{Left - 6}" y="{Y(tick, ticks) + 4:F1}" text-anchor="end">{label(tick)}</text>""");
        IEnumerable<string> times = seconds.Select(tick => $"""<text x="{X(tick, seconds):F1}" y="{Top + Height + 18}" text-anchor="middle">{tick:0.##}</text>""");
        return $"""
            <figure><figcaption>{title}</figcaption><svg width="{Left + Width + 20}" viewBox="0 0 {Left + Width + 20} {Top + Height + 42}" role="img" aria-label="{title}">
            {string.Concat([.. rules, .. times, .. lines])}<text x="{Left + Width / 2}" y="{Top + Height + 36}" text-anchor="middle">Seconds</text></svg></figure>
            """;
    }
}
