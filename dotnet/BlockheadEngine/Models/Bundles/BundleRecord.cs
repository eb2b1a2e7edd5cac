using System.Text.Json;
using System.Text.Json.Nodes;
using Blockhead.Anatomy;
using Blockhead.Formats.Tracts;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>What <c>bundles.json</c> holds, with each bundle's shares and lines from the files beside it. Equal fits give equal bytes.</summary>
/// <param name="Samples">The names of the user's images that were averaged.</param>
/// <param name="Correlation">Of the placed atlas with the head.</param>
internal sealed record BundleRecord(IReadOnlyList<Bundle> Bundles, IReadOnlyList<string> Samples, bool HasRegion, long NumberCount, string? Atlas, double? Correlation)
{
    public const string FileName = "bundles.json";

    private const string Format = "blockhead-bundles";
    private const int Version = 1;

    /// <summary>The linear part of the map from the atlas to the scan, which tells how the head lies.</summary>
    public Mat3? Pose { get; init; }

    public IReadOnlyList<string> InputWarnings { get; init; } = [];

    public IReadOnlyList<string> OwnWarnings { get; init; } = [];

    /// <summary>By rows: the head's own right, front and top in RAS. Without an atlas they are taken to be the scanner's.</summary>
    public Mat3 HeadAxes => Pose is { } pose ? Mat3.Frame(pose.Column(0), pose.Column(1)) : Mat3.Identity;

    public static (BundleRecord Record, Vec3[] Shapes) Read(ISavedFit saved)
    {
        using Stream stream = saved.OpenFile(FileName);
        try
        {
            using JsonDocument document = JsonDocument.Parse(stream);
            JsonElement root = document.RootElement;
            if (root.GetProperty("format").GetString() != Format || root.GetProperty("version").GetInt32() > Version)
            {
                throw new BadInputException($"{FileName}: it is not a '{Format}' file of version {Version} or earlier. A newer Blockhead may read it.");
            }

            string[] Texts(string name) => [.. root.GetProperty(name).EnumerateArray().Select(Text)];
            string[] samples = Texts("samples");
            BundleTables.CheckSampleNames(samples);
            string[] profiled = [.. new BundleTables([], samples, hasRegion: false).Means.Select(mean => mean.Name), "r", "a", "s"];
            var record = new BundleRecord(
                [.. root.GetProperty("bundles").EnumerateArray().Select(bundle => ReadBundle(bundle, profiled, saved))],
                samples,
                root.GetProperty("hasRegion").GetBoolean(),
                root.GetProperty("k").GetInt64(),
                root.GetProperty("atlas").GetString(),
                Number(root.GetProperty("correlation")) is var correlation and not double.NaN ? correlation : null)
            {
                Pose = ReadPose(root.GetProperty("pose")),
                InputWarnings = Texts("inputWarnings"),
                OwnWarnings = Texts("warnings"),
            };
            Vec3[] shapes = [.. root.GetProperty("shapes").EnumerateArray().Select(Vector)];
            return shapes.Length == saved.Gradients.Shells.Count && shapes.All(shape => shape.IsFinite) ? (record, shapes) : throw new JsonException("It needs a shape for each shell.");
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw new BadInputException($"{FileName}: the file is damaged. {error.Message}", error);
        }
    }

    /// <param name="shapes">Those of <see cref="BundleSignal"/>.</param>
    public void Write(Stream stream, Vec3[] shapes)
    {
        static JsonNode? Node(double? number) => number is { } value && double.IsFinite(value) ? value : null;
        static JsonArray Numbers(IEnumerable<double> numbers) => [.. numbers.Select(number => Node(number))];
        static JsonArray Texts(IEnumerable<string> texts) => [.. texts.Select(text => (JsonNode)text)];
        static JsonObject Describe(Bundle bundle) => new()
        {
            ["name"] = bundle.Name.Short,
            ["description"] = bundle.Name.Words,
            ["nameInAtlas"] = bundle.Name.InAtlas,
            ["pair"] = bundle.Name.Pair,
            ["side"] = bundle.Name.Side.ToString().ToLowerInvariant(),
            ["group"] = bundle.Name.Group,
            ["colour"] = Numbers(bundle.Name.Colour.ToArray()),
            ["source"] = bundle.Source,
            ["status"] = bundle.Status,
            ["reason"] = bundle.Reason,
            ["course"] = bundle.Course.ToString(),
            ["values"] = new JsonObject(bundle.Values.Select(value => KeyValuePair.Create(value.Key, Node(value.Value)))),
            ["profile"] = new JsonObject(bundle.Profile.Select(column => KeyValuePair.Create(column.Key, (JsonNode?)Numbers(column.Value)))),
        };
        using var json = new Utf8JsonWriter(stream);
        new JsonObject
        {
            ["format"] = Format,
            ["version"] = Version,
            ["space"] = "RAS",
            ["atlas"] = Atlas,
            ["correlation"] = Node(Correlation),
            ["pose"] = Pose is { } pose ? Numbers([.. pose.Row0.ToArray(), .. pose.Row1.ToArray(), .. pose.Row2.ToArray()]) : null,
            ["k"] = NumberCount,
            ["hasRegion"] = HasRegion,
            ["samples"] = Texts(Samples),
            ["inputWarnings"] = Texts(InputWarnings),
            ["warnings"] = Texts(OwnWarnings),
            ["shapes"] = new JsonArray([.. shapes.Select(shape => Numbers(shape.ToArray()))]),
            ["bundles"] = new JsonArray([.. Bundles.Select(Describe)]),
        }.WriteTo(json);
    }

    private static Bundle ReadBundle(JsonElement json, string[] profiled, ISavedFit saved)
    {
        string Field(string name) => Text(json.GetProperty(name));

        // The name leads to files, so it must be one that a fit could have given.
        (string title, string status) = (Field("name"), Field("status"));
        if (BundleNames.Of(title).Short != title || status is not (Bundle.Found or Bundle.Cut or Bundle.Doubtful or Bundle.NotFound))
        {
            throw new JsonException("A bundle has an impossible name or status.");
        }

        var name = new BundleName(title, Field("description"), Field("pair"), Enum.Parse<Side>(Field("side"), ignoreCase: true), Field("group"), Vector(json.GetProperty("colour")), IsUsual: true) { InAtlas = Field("nameInAtlas") };
        float[] shares = saved.ReadWholeMap(Bundle.PathOf(name)).Volumes[0];
        var reached = Region.Where(saved.Region.Grid, voxel => shares[voxel] is > 0 and <= 1);
        using Stream lines = saved.OpenFile($"{Bundle.PathOf(name)}.tck");
        return new(name, Field("source"), status, Field("reason"), Course.Parse(Field("course")),
            json.GetProperty("values").EnumerateObject().ToDictionary(value => value.Name, value => Number(value.Value)),
            (status == Bundle.NotFound ? [] : profiled).ToDictionary(column => column, column => Numbers(json.GetProperty("profile").GetProperty(column), Bundle.Nodes)),
            new(reached, 1, Array.ConvertAll(reached.Voxels, voxel => shares[voxel])),
            [.. TckReader.Read(lines, $"{Bundle.PathOf(name)}.tck").Where(line => line.Length > 1 && Array.TrueForAll(line, point => point.IsFinite))]);
    }

    private static Mat3? ReadPose(JsonElement json)
    {
        if (json.ValueKind == JsonValueKind.Null)
        {
            return null;
        }

        double[] m = Numbers(json, 9);
        var pose = new Mat3(new(m[0], m[1], m[2]), new(m[3], m[4], m[5]), new(m[6], m[7], m[8]));
        return double.IsNormal(pose.Determinant) ? pose : throw new JsonException("The pose is impossible.");
    }

    private static string Text(JsonElement json) => json.GetString() ?? throw new JsonException("A text is missing.");

    private static double Number(JsonElement json) => json.ValueKind == JsonValueKind.Null ? double.NaN : json.GetDouble();

    private static double[] Numbers(JsonElement json, int count) => json.GetArrayLength() == count ? [.. json.EnumerateArray().Select(Number)] : throw new JsonException($"A list must have {count} numbers.");

    private static Vec3 Vector(JsonElement json) => Numbers(json, 3) is var numbers ? new(numbers[0], numbers[1], numbers[2]) : default;
}
