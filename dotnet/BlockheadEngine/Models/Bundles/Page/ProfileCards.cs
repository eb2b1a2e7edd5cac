using Blockhead.Anatomy;
using Blockhead.Drawing;
using Blockhead.Imaging;
using static Blockhead.Drawing.Html;

namespace Blockhead.Models.Bundles.Page;

/// <summary>A card for each left-right pair and for each other bundle, with its pictures and its profiles.</summary>
internal static class ProfileCards
{
    public static Colour LeftColour => Colour.OfRank(1);

    public static Colour RightColour => Colour.OfRank(2);

    public static string SideKeys => Key(LeftColour, "left") + Key(RightColour, "right");

    public static string Of(BundleRecord record, Measure[] measures, BundlePictures pictures)
    {
        (Bundle Left, Bundle Right)[] pairs = [.. new BundleTables(record.Bundles, record.Samples, record.HasRegion).Pairs];
        Bundle[] WithPartner(Bundle bundle) =>
            Array.Find(pairs, pair => pair.Left == bundle || pair.Right == bundle) is ({ } left, { } right) ? [left, right] : [bundle];
        Bundle[][] cards = [.. record.Bundles.Select(WithPartner).DistinctBy(card => $"{card[0].Name.Short} {card[^1].Name.Short}").Where(card => card.Any(HasValues))];
        return cards.Length == 0 ? "" : $"""
            <h2>Along each bundle</h2>
            <p class="note">A profile has {Bundle.Nodes} nodes, and its line begins at the ring in the picture. It has a gap where the bundle leaves the field of view or the white matter.</p>
            {Each(cards, card => Card(card, measures, pictures))}
            """;
    }

    public static Vec3 Node(Bundle bundle, int node) => new(bundle.Profile["r"][node], bundle.Profile["a"][node], bundle.Profile["s"][node]);

    /// <summary>Such as "Arcuate fasciculus".</summary>
    public static string WithoutSide(Bundle bundle) => bundle.Name.Words.Split(' ', 2) is [var side, [var first, .. var rest]] && side == $"{bundle.Name.Side}"
        ? char.ToUpperInvariant(first) + rest
        : bundle.Name.Words;

    private static bool HasValues(Bundle bundle) => bundle.Status != Bundle.NotFound;

    private static string Card(Bundle[] card, Measure[] measures, BundlePictures pictures)
    {
        static Colour LineColour(Bundle bundle) => bundle.Name.Side switch { Side.Left => LeftColour, Side.Right => RightColour, _ => Colour.Grey(0.2) };
        Bundle[] found = Array.FindAll(card, HasValues);
        (string, string) ends = (found[0].Course.Start, found[0].Course.End);
        string Chart(Measure measure) => LineChart.Of(
            $"{measure.Heading} <tspan>{measure.Unit}</tspan>", ends, measure.Usual!,
            Array.ConvertAll(found, bundle => (LineColour(bundle), Array.ConvertAll(bundle.Profile[measure.Name], value => measure.Scale * value))));
        string Key(Bundle bundle) =>
            $"""<span class="key"><span class="stroke" style="background:{LineColour(bundle)}"></span>{Escape(bundle.Name.Short)} {(bundle.Status == Bundle.Found ? "" : Headline.Badge(bundle.Status))}</span>""";
        return $"""
            <div class="card"><header><h3>{Swatch(Colour.Of(card[0].Name.Colour))}{Escape(card.Length == 1 ? card[0].Name.Words : WithoutSide(card[0]))}</h3><span>{Each(card, Key)}</span></header>
            {pictures.Of(card)}<div class="charts">{Each(measures.Where(measure => measure.Usual is not null), Chart)}</div>
            {Each(card.Where(bundle => bundle.Reason.Length > 0), bundle => $"""<p class="note">{Escape(bundle.Name.Short)}: {Escape(bundle.Reason)}</p>""")}</div>

            """;
    }
}
