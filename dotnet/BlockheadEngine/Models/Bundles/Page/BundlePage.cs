using System.Globalization;
using Blockhead.Anatomy;
using Blockhead.Drawing;
using Blockhead.Imaging;
using static Blockhead.Drawing.Html;

namespace Blockhead.Models.Bundles.Page;

/// <summary>A fit of bundles as one page: first what lets a person judge it at a glance, then the values. Equal fits give equal text.</summary>
internal static class BundlePage
{
    public const string FileName = "report.html";

    /// <param name="surfaces">One for each of the record's bundles.</param>
    /// <param name="fa">Of all the tissue.</param>
    /// <param name="region">The one that was fitted.</param>
    public static string Of(BundleRecord record, IReadOnlyList<Surface> surfaces, RegionValues fa, Region region, GradientTable gradients)
    {
        CultureInfo culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            // A bundle goes beside its partner, whatever lies between their names.
            record = record with { Bundles = [.. record.Bundles.GroupBy(bundle => bundle.Name.Pair).SelectMany(pair => pair)] };
            return Html.Page("named bundles", "bundles", Body(record, Scan(region.Grid, gradients), gradients.TellsDiffusivity ? "FA" : "the FA that a typical MD would give,", new(record, surfaces, fa, region)), $"{Credit(record)}Letters give directions: {LetteredFigure.Meaning}.");
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    private static string Body(BundleRecord record, string scan, string anatomy, BundlePictures pictures)
    {
        Measure[] measures = Measure.All(record);
        return $"""
            <header><h1>Named bundles</h1><p class="note">{scan} <b>{Disclaimer}</b></p></header>
            {Headline.Of(record)}
            {Warnings([.. record.InputWarnings.Concat(record.OwnWarnings).Distinct()])}
            {pictures.Overview()}
            <section><h2>On the scan</h2>
            <p class="note">Each outline is where a plane of the scan's own voxels cuts a bundle, over {anatomy} from 0 (black) to {BundlePictures.WhiteFa} (white). Outlines should follow bright white matter.
            Planes are counted from 0 and shown in the radiological convention.{(record.HasRegion ? " The white line is the region." : "")}</p>
            {pictures.Slices()}</section>
            {ValueTables.Values(record, measures)}
            {ValueTables.WithinRegion(record, measures)}
            {ValueTables.Asymmetry(record, measures)}
            {ProfileCards.Of(record, measures, pictures)}
            {Notes(record, measures)}
            """;
    }

    private static string Scan(VoxelGrid grid, GradientTable gradients) =>
        $"Voxels of {grid.Spacing.X:0.##} × {grid.Spacing.Y:0.##} × {grid.Spacing.Z:0.##} mm; {gradients.Count} volumes up to b = {gradients.Shells[^1].B:F0} s/mm².";

    /// <summary>The published atlas is known by its own names for its bundles, as a user may keep it in a folder of any name.</summary>
    private static string Credit(BundleRecord record) =>
        record.Bundles.Any(bundle => bundle.Source == "atlas" && BundleNames.Known.Any(known => known.InAtlas == bundle.Name.InAtlas))
            ? Each(PublishedAtlas.Default.Terms.ReplaceLineEndings("\n").Split("\n\n"), paragraph => $"<p>{Escape(paragraph)}</p>")
            : "";

    private static string Notes(BundleRecord record, Measure[] measures) => $"""
        <section><h2>What the values mean</h2>
        <dl>{Each(measures, measure => $"<dt>{measure.Heading}</dt><dd>{measure.Meaning}</dd>")}</dl>
        <p>Means weight a bundle's core most. FA, MD, AD and RD are the tensor's, so they describe all the tissue in the bundle's voxels, fibres that cross it included.
        <b>Bundles that run parallel in a voxel cannot be told apart:</b> each is given that voxel's values, and the border between them comes from their definitions, not from the scan.</p>
        <dl>{Each(Headline.Statuses, status => $"<dt>{Headline.Badge(status.Name)}</dt><dd>{status.Meaning}</dd>")}</dl>
        <p class="note">The files beside this page hold every value in full: bundles.csv, asymmetry.csv and profiles.csv, which also has the profiles of AD and RD.</p></section>
        """;
}
