using Blockhead.Drawing;
using static Blockhead.Drawing.Html;

namespace Blockhead.Models.Bundles.Page;

/// <summary>The page's tables.</summary>
internal static class ValueTables
{
    /// <summary>The asymmetry that fills a bar, unless its column has a larger one.</summary>
    private const double LeastFullBar = 0.1;

    public static string Values(BundleRecord record, Measure[] measures)
    {
        string Row(Bundle bundle) => $"""
            <tbody>{Cells(bundle, measures)}
            {(bundle.Reason.Length == 0 ? "" : $"""<tr class="reason"><td></td><td colspan="{measures.Length + 2}">{Escape(bundle.Reason)}</td></tr>""")}</tbody>
            """;
        return $"<h2>Values</h2>{Table(Each(measures, Heading), Each(record.Bundles, Row))}";
    }

    public static string WithinRegion(BundleRecord record, Measure[] measures)
    {
        const string Share = BundleMeter.InRegion + "share";
        Measure[] shown = [Measure.Volume, new("share", "Share", "%", 100, 0.1, ""), .. measures.Except([Measure.Volume, Measure.Length])];
        Bundle[] passing = [.. record.Bundles.Where(bundle => bundle[Share] > 0).OrderByDescending(bundle => bundle[BundleMeter.InRegion + Measure.Volume.Name])];
        string Row(Bundle bundle) => $"<tbody>{Cells(bundle, shown, BundleMeter.InRegion)}</tbody>\n";
        return !record.HasRegion ? ""
            : passing.Length == 0 ? "<h2>Within the region</h2><p>No bundle passes through the region.</p>"
            : $"""
                <h2>Within the region</h2><p class="note">The bundles that pass through it, the largest part first, with that part's share of the bundle and its own values.</p>
                {Table(Each(shown, Heading), Each(passing, Row))}
                """;
    }

    public static string Asymmetry(BundleRecord record, Measure[] measures)
    {
        (Bundle Left, Bundle Right)[] pairs = [.. new BundleTables(record.Bundles, record.Samples, record.HasRegion).Pairs];
        Measure[] shown = Array.FindAll(measures, measure => measure == Measure.Volume || measure.Usual is not null);
        double[][] columns = Array.ConvertAll(shown, measure => Array.ConvertAll(pairs, pair => BundleTables.AsymmetryOf(pair.Left[measure.Name], pair.Right[measure.Name])));
        string Row(int row)
        {
            (Bundle left, Bundle right) = pairs[row];
            string worse = Headline.Statuses.Last(status => status.Name == left.Status || status.Name == right.Status).Name;
            return $"<tbody><tr>{Start(left, left.Name.Pair, ProfileCards.WithoutSide(left), worse)}{Each(columns, column => Bar(column, row))}</tr></tbody>\n";
        }

        return pairs.Length == 0 ? "" : $"""
            <h2>Left against right</h2>
            <p class="note">(left − right) / (left + right). The status is the worse of the two. Healthy brains are asymmetric too, most of all in volume.
            Each column's bars have their own scale. The higher side: {ProfileCards.SideKeys}</p>
            {Table(Each(shown, measure => $"""<th class="sides">{measure.Heading}</th>"""), Each(Enumerable.Range(0, pairs.Length), Row))}
            """;
    }

    private static string Table(string headings, string rows) => $"""<div class="scroll"><table><thead><tr><th colspan="2">Bundle</th><th>Status</th>{headings}</tr></thead>{rows}</table></div>""";

    private static string Heading(Measure measure) => $"""<th class="number">{measure.Heading}<small>{measure.Unit}</small></th>""";

    private static string Cells(Bundle bundle, Measure[] measures, string prefix = "") =>
        $"<tr>{Start(bundle, bundle.Name.Short, bundle.Name.Words, bundle.Status)}{Each(measures, measure => $"""<td class="number">{measure.Text(bundle[prefix + measure.Name])}</td>""")}</tr>";

    private static string Start(Bundle bundle, string name, string words, string status) =>
        $"""<th scope="row">{Swatch(Colour.Of(bundle.Name.Colour))}{Escape(name)}</th><td>{(words == name ? "" : Escape(words))}</td><td>{Headline.Badge(status)}</td>""";

    private static string Bar(double[] column, int row)
    {
        double value = column[row], full = column.Where(double.IsFinite).Select(Math.Abs).Append(LeastFullBar).Max(), percent = 50 * Math.Abs(value) / full;
        return !double.IsFinite(value) ? $"""<td class="sides">{Measure.Blank}</td>""" : $"""
            <td class="sides">{value:+0.000;−0.000;0.000}<span class="track"><i style="{(value > 0 ? "right" : "left")}:50%;width:{percent:F0}%;background:{(value > 0 ? ProfileCards.LeftColour : ProfileCards.RightColour)}"></i></span></td>
            """;
    }
}
