using System.Buffers.Binary;
using System.Globalization;
using System.IO.Compression;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Blockhead.Anatomy;
using Blockhead.Drawing;
using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models.Bundles;
using Blockhead.Tests.Drawing;

namespace Blockhead.Tests.Models.Bundles;

public class BundlePageTests
{
    /// <summary>Oblique and anisotropic, with i running down, j to the right and k backwards.</summary>
    private static readonly VoxelGrid Grid = new VoxelGrid(1, 1, 1, Mat3.Rotation(new(0.1, -0.1, 0.2)) * Mat3.FromColumns(new(0, 0, -2), new(2, 0, 0), new(0, -3, 0)), Vec3.Zero).Around([Vec3.Zero], 45);

    private static readonly Region Tissue = Region.Where(Grid, voxel => Grid.CenterRas(voxel).Length < 40);

    private static readonly Scan Scan = Synthetic.Scan(20);

    [Theory]
    [InlineData(0)]
    [InlineData(Math.PI)]
    [InlineData(Math.PI / 2)]
    public void TheLeftBundleIsBesideTheLetterLInEveryPicture(double turn)
    {
        Mat3 pose = Mat3.Rotation(new(0, 0, turn));
        string page = Page(Record(Rod("CST_L", pose), Rod("CST_R", pose)) with { Pose = 0.9 * pose });
        List<string> checkedFigures = [];
        foreach (Match figure in Regex.Matches(page, "<figure.*?</figure>", RegexOptions.Singleline))
        {
            string caption = Regex.Match(figure.Value, "<figcaption>([^,<]*)").Groups[1].Value;
            string across = string.Concat(Regex.Matches(figure.Value, ">([RLAPSI])</text>").Take(2).Select(letter => letter.Groups[1].Value));
            Picture picture = Decode(figure.Value);
            if (across is "RL" or "LR")
            {
                double Outline(string colour) => Regex.Matches(Regex.Match(figure.Value, $"color=\"{colour}\" points=\"(.*?)\"").Groups[1].Value, @"([\d.]+),")
                    .Average(x => double.Parse(x.Groups[1].Value, CultureInfo.InvariantCulture));
                double redAfterBlue = caption is "Axial" or "Coronal" ? Outline("#ff0000") - Outline("#0000ff") : (Balls.Middle(Balls.PixelsOf(picture, 0)) - Balls.Middle(Balls.PixelsOf(picture, 2))).X;
                Assert.Equal(across[1] == 'L' ? 1 : -1, Math.Sign(redAfterBlue));
                checkedFigures.Add(caption);
            }
            else if (caption != "Sagittal")
            {
                bool isLeft = caption is "Left hemisphere" or "CST_L";
                Assert.Equal((isLeft, !isLeft), (Balls.PixelsOf(picture, 0).Length > 0, Balls.PixelsOf(picture, 2).Length > 0));
                checkedFigures.Add(caption);
            }
        }

        Assert.Equal(["Left hemisphere", "Right hemisphere", "From the front", "From above", "Axial", "Coronal", "CST_L", "CST_R"], checkedFigures);
        Assert.Contains("posterior anterior", Words(page), StringComparison.Ordinal);
        Assert.Equal(turn > 0, page.Contains($"turned by {double.RadiansToDegrees(turn):F0}°", StringComparison.Ordinal));
    }

    [Fact]
    public void StatusesReasonsAndValuesAreShownInReadableUnits()
    {
        Bundle lost = Rod("AF_R") with { Status = Bundle.NotFound, Reason = "It is lost.", Values = [], Profile = [], Shares = new(new(Grid, []), 1), Lines = [] };
        Bundle right = Rod("CST_R") with { Status = Bundle.Cut, Reason = "It is cut off." };
        (right.Values["fa"], right.Values["seen"], right.Values["volume"]) = (0.3, 0.6, 20);
        string words = Words(Page(Record(Rod("AF_L") with { Status = Bundle.Doubtful, Reason = "It is faint." }, lost, Rod("CST_L"), right)));
        Assert.All(
            [
                "4 bundles: 1 found, 1 cut, 1 doubtful, 1 not found", "CST_R (60% seen)", "No atlas was used", "cannot be told apart", "not a medical device",
                "AF_L Left arcuate fasciculus doubtful 12.3 40 0.500 0.800 1.200 0.600 0.45 It is faint.",
                "AF_R Right arcuate fasciculus not found – – – – – – – It is lost.",
                "CST_R Right corticospinal tract cut <0.1 40 0.300",
                "AF Arcuate fasciculus not found – – – –", "CST Corticospinal tract cut +0.997 +0.250 0.000 0.000",
            ],
            text => Assert.Contains(text, words, StringComparison.Ordinal));
        Assert.DoesNotContain("Within the region", words, StringComparison.Ordinal);
        Assert.Contains("The bundle AF_R is not found", Words(Page(Record(lost))), StringComparison.Ordinal);
    }

    [Fact]
    public void OnlyBundlesThatPassThroughTheRegionAreListedWithinIt()
    {
        Bundle through = Rod("CST_L"), past = Rod("CST_R");
        (through.Values["region_volume"], through.Values["region_share"], through.Values["region_fa"], past.Values["region_share"]) = (3000, 0.25, 0.7, 0);
        string words = Words(Page(Record(through, past) with { HasRegion = true }));
        Assert.Matches("Within the region.* CST_L Left corticospinal tract found 3.0 25.0 0.700 – – – – Left against right", words);
    }

    [Theory]
    [InlineData("Association_ArcuateFasciculusL", 0.8, "well", true)]
    [InlineData("AF_L", 0.4, "poorly", false)]
    public void TheAtlasIsJudgedAndCreditedButItsFoldersAreNotNamed(string title, double correlation, string verdict, bool isPublished)
    {
        string words = Words(Page(Record(Rod(title) with { Source = "atlas" }) with { Atlas = "/patients/Smith/ours/", Correlation = correlation }));
        Assert.Contains($"The atlas (ours) fits this head {verdict}", words, StringComparison.Ordinal);
        Assert.DoesNotContain("Smith", words, StringComparison.Ordinal);
        Assert.Equal(isPublished, words.Contains("Yeh", StringComparison.Ordinal));
    }

    [Fact]
    public void ThePageEscapesTextAndNeedsNothingElse()
    {
        const string Odd = "\"><script>&";
        Bundle Oddly(Bundle bundle) => bundle with
        {
            Name = bundle.Name with { Short = Odd + bundle.Name.Short, Words = Odd, Pair = Odd + bundle.Name.Pair },
            Status = Bundle.Cut,
            Reason = Odd,
            Profile = new(bundle.Profile) { [Odd] = [.. Enumerable.Repeat(double.NaN, Bundle.Nodes)] },
        };
        string page = Page(Record(Oddly(Rod("CST_L")), Oddly(Rod("CST_R")), Oddly(Rod("MCP"))) with
        {
            Samples = [Odd],
            Atlas = Odd,
            Correlation = 0.7,
            InputWarnings = ["input " + Odd],
            OwnWarnings = ["own " + Odd],
        });
        Assert.All(["input ", "own "], start => Assert.Contains($"<li>{start}&quot;&gt;&lt;script&gt;&amp;</li>", page, StringComparison.Ordinal));
        Assert.DoesNotMatch(@"<script|<link|src=|url\(|@import|https?://|href=""(?!data:)|NaN|Infinity", Regex.Replace(page, "base64,[^\"]*", ""));
    }

    [Fact]
    public void AReopenedFitGivesTheSamePageInAnyCulture()
    {
        Bundle bundle = Rod("Association_ArcuateFasciculusL", grid: Scan.Grid) with { Source = "atlas" };
        BundleRecord record = Record(bundle) with { Atlas = "ours", Correlation = 0.7, Pose = Mat3.Rotation(new(1, 0, 0)), InputWarnings = ["input"], OwnWarnings = ["own"] };
        FitResult result = Synthetic.FitTensor(Scan, 20);
        result = result with { Fit = FitOf(record, result.Region), Report = result.Report with { Model = BundleModel.ModelName } };
        Dictionary<string, byte[]> files = FitFolder.Files(result, withPredicted: false).ToDictionary(file => file.Name, file => Bytes(file.Write));

        CultureInfo usual = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "~" } };
        try
        {
            Assert.Equal(Encoding.UTF8.GetString(files["report.html"]), Page(FitFolder.Load(files).Fit));
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }

    /// <summary>Runs forwards, 15 mm to its side of the middle. It is red on the left, and otherwise blue.</summary>
    private static Bundle Rod(string title, Mat3? pose = null, VoxelGrid? grid = null)
    {
        BundleName name = BundleNames.Of(title);
        Vec3[] line = [.. Enumerable.Range(0, Bundle.Nodes).Select(node => (pose ?? Mat3.Identity) * new Vec3(name.Side == Side.Left ? -15 : 15, 0.4 * node - 20, 0))];
        Vec3 along = (line[^1] - line[0]).Unit();
        double Distance(Vec3 offset) => (offset - Math.Clamp(offset.Dot(along), 0, 40) * along).Length;
        Region inside = grid is null ? Region.Where(Grid, voxel => Distance(Grid.CenterRas(voxel) - line[0]) < 6) : Region.Whole(grid);
        Dictionary<string, double> values = new() { ["volume"] = 12345, ["length"] = 40, ["fa"] = 0.5, ["md"] = 8e-4, ["ad"] = 1.2e-3, ["rd"] = 6e-4, ["density"] = 0.45, ["seen"] = 1 };
        Dictionary<string, double[]> profile = new(values.Select(value => KeyValuePair.Create(value.Key, Array.ConvertAll(line, _ => value.Value))))
        {
            ["r"] = Array.ConvertAll(line, point => point.X),
            ["a"] = Array.ConvertAll(line, point => point.Y),
            ["s"] = Array.ConvertAll(line, point => point.Z),
        };
        return new(name with { Colour = name.Side == Side.Left ? new(1, 0, 0) : new(0, 0, 1) }, "streamlines", Bundle.Found, "", Course.Of(new(0, 1, 0), name.Side), values, profile, FitFolder.MaskOf(inside), [line]);
    }

    private static BundleRecord Record(params Bundle[] bundles) => new(bundles, [], HasRegion: false, NumberCount: 1, Atlas: null, Correlation: null);

    private static BundleFit FitOf(BundleRecord record, Region region)
    {
        int shells = Scan.Gradients.Shells.Count;
        return new(record, new(new(region, shells), new(region, 3 * BundleSignal.MostFibres), Scan.Gradients, new Vec3[shells]), FitFolder.MaskOf(region), new());
    }

    private static string Page(BundleRecord record) => Page(FitOf(record, Tissue));

    private static string Page(Blockhead.Models.IFit fit) => Encoding.UTF8.GetString(Bytes(fit.Files.Single(file => file.Name == "report.html").Write));

    private static byte[] Bytes(Action<Stream> write)
    {
        using var stream = new MemoryStream();
        write(stream);
        return stream.ToArray();
    }

    /// <summary>What a reader sees, with one space wherever there are tags.</summary>
    private static string Words(string page) => WebUtility.HtmlDecode(Regex.Replace(page, @"(<[^>]*>|\s)+", " "));

    /// <summary>The figure's PNG, which has one chunk of unfiltered rows.</summary>
    private static Picture Decode(string figure)
    {
        byte[] png = Convert.FromBase64String(Regex.Match(figure, "base64,([^\"]*)").Groups[1].Value);
        (int width, int height) = (BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(16)), BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(20)));
        using var zlib = new ZLibStream(new MemoryStream(png[(png.AsSpan().IndexOf("IDAT"u8) + 4)..]), CompressionMode.Decompress);
        byte[] rows = Bytes(zlib.CopyTo);
        return Picture.Of(width, height, (column, row) => row * (1 + 3 * width) + 1 + 3 * column is var at ? new(rows[at], rows[at + 1], rows[at + 2]) : default);
    }
}
