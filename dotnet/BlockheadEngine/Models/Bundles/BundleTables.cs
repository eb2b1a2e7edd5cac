using System.Text.RegularExpressions;
using Blockhead.Anatomy;
using Blockhead.Drawing;
using Blockhead.Formats;

namespace Blockhead.Models.Bundles;

/// <param name="samples">The names of the user's images that were averaged.</param>
internal sealed partial class BundleTables(IReadOnlyList<Bundle> bundles, IReadOnlyList<string> samples, bool hasRegion)
{
    public const string SummaryName = "bundles";

    private static readonly (string Name, string Unit, string Description)[] Sizes = [("volume", "mm3", "The sum of its shares of all voxels"), ("length", "mm", "Mean length of its lines")];

    /// <summary>What is averaged over a bundle, over a node, and within the region.</summary>
    public (string Name, string Unit, string Description)[] Means { get; } =
    [
        ("fa", "", "The tensor's fractional anisotropy"), ("md", "mm2/s", "The tensor's mean diffusivity"),
        ("ad", "mm2/s", "The tensor's axial diffusivity"), ("rd", "mm2/s", "The tensor's radial diffusivity"),
        (BundleMeter.Density, "", "Share of the weighted signal from fibres that run the bundle's way"),
        .. samples.Select(name => (name, "", $"Mean of the image '{name}'")),
    ];

    public Table Summary
    {
        get
        {
            Column Text(string name, string description, Func<Bundle, string> text) => new(name, "", description, Text: row => text(bundles[row]));
            Column Number((string Name, string Unit, string Description) value) => new(value.Name, value.Unit, value.Description, row => bundles[row][value.Name]);
            Column[] region =
            [
                Text("in_region", "Whether it passes through the region", bundle => bundle.Status == Bundle.NotFound ? "" : bundle[BundleMeter.InRegion + "volume"] > 0 ? "yes" : "no"),
                Number((BundleMeter.InRegion + "volume", "mm3", "Its volume within the region")),
                Number((BundleMeter.InRegion + "share", "", "That over its whole volume")),
                .. Means.Select(mean => Number((BundleMeter.InRegion + mean.Name, mean.Unit, $"{mean.Description}, within the region"))),
            ];
            return new(SummaryName, "One row a bundle", bundles.Count,
            [
                Text("name", "Short name", bundle => bundle.Name.Short),
                Text("status", "found, cut, doubtful or not found", bundle => bundle.Status),
                .. Sizes.Concat(Means).Select(Number),
                .. hasRegion ? region : [],
                Number(("seen", "", "Share of it within the field of view")),
                Number(("support", "", "Share of its seen course that lies in white matter")),
                Number(("gap", "mm", "Length of its trunk that lacks white matter")),
                Number(("angle", "degrees", "Mean angle of its lines to the scan's fibres")),
                Text("description", "Name in words", bundle => bundle.Name.Words),
                Text("course", "The way its profile runs", bundle => bundle.Course.ToString()),
                Text("colour", "Its colour in every picture", bundle => Colour.Of(bundle.Name.Colour).ToString()),
                Text("reason", "Why it is not simply found", bundle => bundle.Reason),
            ]);
        }
    }

    /// <summary>Of the bundles that were found.</summary>
    public Table Profiles
    {
        get
        {
            Bundle[] found = [.. bundles.Where(bundle => bundle.Status != Bundle.NotFound)];
            Column Number((string Name, string Unit, string Description) value) => new(value.Name, value.Unit, value.Description, row => found[row / Bundle.Nodes].Profile[value.Name][row % Bundle.Nodes]);
            return new("profiles", "One row a node of a bundle", found.Length * Bundle.Nodes,
            [
                new("name", "", "The bundle's short name", Text: row => found[row / Bundle.Nodes].Name.Short),
                new("node", "", "From 0 at the bundle's start to 99 at its end", row => row % Bundle.Nodes),
                .. "ras".Select(axis => Number(($"{axis}", "mm", "The node's middle in RAS"))),
                .. Means.Select(Number),
            ]);
        }
    }

    public IEnumerable<(Bundle Left, Bundle Right)> Pairs =>
        from left in bundles
        from right in bundles
        where left.Name.Side == Side.Left && right.Name.Side == Side.Right && left.Name.Pair == right.Name.Pair
        select (left, right);

    public Table Asymmetry
    {
        get
        {
            (Bundle Left, Bundle Right)[] pairs = [.. Pairs];
            string[] worstFirst = [Bundle.NotFound, Bundle.Doubtful, Bundle.Cut, Bundle.Found];
            return new("asymmetry", "One row a pair: (left - right) / (left + right)", pairs.Length,
            [
                new("name", "", "The short name without its side", Text: row => pairs[row].Left.Name.Pair),
                new("status", "", "The worse of the two", Text: row => worstFirst.First(status => status == pairs[row].Left.Status || status == pairs[row].Right.Status)),
                .. Sizes.Concat(Means).Select(value => new Column(value.Name, "", $"Asymmetry of: {value.Description}", row => AsymmetryOf(pairs[row].Left[value.Name], pairs[row].Right[value.Name]))),
            ]);
        }
    }

    public static double AsymmetryOf(double left, double right) => left + right == 0 ? double.NaN : (left - right) / (left + right);

    /// <summary>A sample's name becomes a column, alone and after "region_".</summary>
    public static void CheckSampleNames(IEnumerable<string> names)
    {
        var plain = new BundleTables([], [], hasRegion: true);
        HashSet<string> taken = new([.. plain.Summary.Columns.Concat(plain.Profiles.Columns).Select(column => column.Name), "share"], StringComparer.OrdinalIgnoreCase);
        foreach (string name in names)
        {
            string? fault = !ColumnName().IsMatch(name) ? "must begin with a letter, and have only letters, digits and underscores"
                : name.StartsWith(BundleMeter.InRegion, StringComparison.OrdinalIgnoreCase) || !taken.Add(name) ? "is a column of the tables already. Choose another"
                : null;
            if (fault is not null)
            {
                throw new BadInputException($"The sample's name {NumberText.Quote(name)} {fault}.");
            }
        }
    }

    [GeneratedRegex(@"^\p{L}[\p{L}\p{N}_]{0,63}\z")]
    private static partial Regex ColumnName();
}
