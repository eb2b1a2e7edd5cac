using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Drawing;
using Blockhead.Imaging;
using static Blockhead.Drawing.Html;

namespace Blockhead.Models.Bundles.Page;

/// <summary>A fit's bundles in 3D and on slices.</summary>
internal sealed class BundlePictures
{
    /// <summary>Little white matter has more.</summary>
    public const double WhiteFa = 0.8;

    /// <summary>The longest side of a picture in SVG units, in the overview and on a card.</summary>
    private const int LargeSide = 260, SmallSide = 130;

    /// <summary>More pixels than units keep a picture sharp in print and on a fine screen.</summary>
    private const double PixelsPerUnit = 1.6;

    /// <summary>Up to so many bundles share the overview's pictures. More would hide each other, and get a row for each family.</summary>
    private const int MostTogether = 6;

    private const string OwnFamily = "Defined by regions or streamlines", OtherFamily = "Other";

    private static readonly string[] Families = ["Association", "Projection", "Commissural and cerebellar", "Cranial nerves", OtherFamily, OwnFamily];

    private readonly BundleRecord record;
    private readonly IReadOnlyList<Surface> surfaces;
    private readonly Dictionary<string, Solid> solids;
    private readonly Volume fa;
    private readonly Region tissue, region;
    private readonly Stage large, small;

    public BundlePictures(BundleRecord record, IReadOnlyList<Surface> surfaces, RegionValues fa, Region region)
    {
        (this.record, this.surfaces, this.fa, this.region) = (record, surfaces, Volume.Of(fa), region);

        // A reopened fit knows its tissue only as where the FA is not zero.
        tissue = Region.Where(region.Grid, voxel => this.fa.Values[voxel] > 0) is { Count: > 0 } some ? some : region;
        solids = surfaces.ToDictionary(surface => surface.Name, Solid.Of);
        Solid envelope = Envelope.Of(tissue);
        Stage StageOf(int side) => new(envelope, solids.Values, record.HeadAxes, (int)(PixelsPerUnit * side));
        (large, small) = (StageOf(LargeSide), StageOf(SmallSide));
    }

    public string Overview()
    {
        Bundle[] found = [.. record.Bundles.Where(bundle => bundle.Status != Bundle.NotFound)];
        return Each(found.GroupBy(bundle => found.Length <= MostTogether ? "" : FamilyOf(bundle)).OrderBy(family => Array.IndexOf(Families, family.Key)), family => $"""
            <section class="family"><p class="note">{(family.Key.Length == 0 ? "" : $"<b>{family.Key}</b>")}{Keys(family)}</p>
            {Row(View.All.Select(view => NearSide(view, [.. family])))}</section>
            """);
    }

    public string Slices()
    {
        static Region Inside(RegionValues shares) => shares.Region with { Voxels = [.. shares.Region.Voxels.Where((_, row) => shares.Values[row] > 0.5)] };
        Slice[] slices = Slice.Through(tissue, record.HasRegion ? [region] : record.Bundles.Select(bundle => Inside(bundle.Shares)), record.HeadAxes);

        // The smallest comes first, and so is drawn on top.
        return new SliceFigures(record.HasRegion ? region : new(region.Grid, []), slices).Outlines([.. surfaces.OrderBy(surface => surface.Triangles.Length)], fa.Values, WhiteFa);
    }

    /// <summary>Each of a pair from its own side. A lone bundle from the side, and from the front or from above, whichever shows more of its course.</summary>
    public string Of(Bundle[] card)
    {
        static View Beside(Bundle bundle) => bundle.Name.Side == Side.Right ? View.Right : View.Left;
        if (card is not [var only])
        {
            return Row(card.Select(bundle => Small(Beside(bundle), bundle, bundle.Name.Short)));
        }

        double Reach(int axis) => Enumerable.Range(0, Bundle.Nodes).Max(node => Math.Abs(record.HeadAxes[axis].Dot(ProfileCards.Node(only, node) - ProfileCards.Node(only, 0))));
        return Row(((View[])[Beside(only), Reach(2) > Reach(1) ? View.Front : View.Top]).Select(view => Small(view, only, view.Caption)));
    }

    private static string FamilyOf(Bundle bundle) => bundle.Source != "atlas" ? OwnFamily : bundle.Name.Group switch
    {
        "association" => Families[0],
        "projection" => Families[1],
        "commissure" or "cerebellum" => Families[2],
        "cranial-nerve" => Families[3],
        _ => OtherFamily,
    };

    private static string Keys(IEnumerable<Bundle> bundles) => Each(bundles.GroupBy(bundle => bundle.Name.Pair), pair => Key(
        Colour.Of(pair.First().Name.Colour),
        $"""<abbr title="{Escape(ProfileCards.WithoutSide(pair.First()))}">{Escape(pair.Count() > 1 ? pair.Key : pair.First().Name.Short)}</abbr>"""));

    /// <summary>From the side, the far hemisphere's bundles would show through the gaps and be taken for the near one's.</summary>
    private string NearSide(View view, Bundle[] bundles)
    {
        Side? far = view == View.Left ? Side.Right : view == View.Right ? Side.Left : null;
        Bundle[] near = Array.FindAll(bundles, bundle => bundle.Name.Side != far) is [_, ..] some ? some : bundles;
        return Figure(large, view, near, near.Length == bundles.Length ? view.Caption : $"{(far == Side.Right ? Side.Left : Side.Right)} hemisphere").ToHtml();
    }

    private string Small(View view, Bundle bundle, string caption)
    {
        int first = Array.FindIndex(bundle.Profile.GetValueOrDefault(BundleMeter.Density, []), double.IsFinite);
        Vec3? start = first < 0 ? null : small.Place(view, ProfileCards.Node(bundle, first)) / PixelsPerUnit;
        return Figure(small, view, [bundle], caption).ToHtml(marks: start is { IsFinite: true } at ? $"""<circle class="start" cx="{at.X:F1}" cy="{at.Y:F1}" r="3.5"/>""" : "");
    }

    private LetteredFigure Figure(Stage stage, View view, Bundle[] bundles, string caption)
    {
        Picture picture = stage.Draw(view, bundles.Select(bundle => solids[bundle.Path]));
        return new(Png.DataUri(picture), picture.Width / PixelsPerUnit, picture.Height / PixelsPerUnit, view.Across, view.Down, caption);
    }
}
