using System.Globalization;
using System.Text;

namespace Blockhead.Drawing;

/// <summary>A small chart of evenly spaced values between two named ends, as inline SVG.</summary>
internal static class LineChart
{
    private const double Left = 36, Top = 20, Width = 198, Height = 96, Bottom = 18;

    /// <param name="title">HTML, as are the ends' names.</param>
    /// <param name="usual">The axis always covers this, so that charts are alike until a value leaves it.</param>
    /// <param name="lines">NaN leaves a gap.</param>
    public static string Of(string title, (string Start, string End) ends, double[] usual, IReadOnlyList<(Colour Colour, double[] Values)> lines)
    {
        double[] known = [.. usual, .. lines.SelectMany(line => line.Values).Where(double.IsFinite)];
        double[] ticks = known.Length == 0 ? [0, 1] : Ticks.Around(known.Min(), known.Max());
        double Y(double value) => Top + Height * (ticks[^1] - value) / (ticks[^1] - ticks[0]);
        Func<double, string> label = Ticks.Format(ticks[1] - ticks[0]);
        return $"""
            <svg class="chart" viewBox="0 0 {Left + Width + 2} {Top + Height + Bottom}" role="img"><text class="title" x="{Left}" y="11">{title}</text>
            {string.Concat(ticks.Select(tick => $"""<path class="rule" d="M{Left} {Y(tick):F1}h{Width}"/><text x="{Left - 5}" y="{Y(tick) + 3.5:F1}" text-anchor="end">{label(tick)}</text>"""))}
            {Html.Each(lines, line => $"""<path class="line" stroke="{line.Colour}" d="{Path(line.Values, Y)}"/>""")}
            <text x="{Left}" y="{Top + Height + 14}">{ends.Start}</text><text x="{Left + Width}" y="{Top + Height + 14}" text-anchor="end">{ends.End}</text></svg>
            """;
    }

    /// <summary>Each run begins with a stroke of no length, which shows a lone value as a dot.</summary>
    private static string Path(double[] values, Func<double, double> y)
    {
        var path = new StringBuilder();
        for (int n = 0; n < values.Length; n++)
        {
            if (double.IsFinite(values[n]))
            {
                bool begins = n == 0 || !double.IsFinite(values[n - 1]);
                path.Append(CultureInfo.InvariantCulture, $"{(begins ? 'M' : 'L')}{Left + Width * n / (values.Length - 1):0.#} {y(values[n]):0.#}{(begins ? "h0" : "")}");
            }
        }

        return path.ToString();
    }
}
