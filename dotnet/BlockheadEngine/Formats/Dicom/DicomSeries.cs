using System.Text.Json;
using System.Text.Json.Nodes;
using Blockhead.Imaging;

namespace Blockhead.Formats.Dicom;

/// <summary>One image that dcm2niix wrote, as its sidecar and its gradient table describe it.</summary>
internal sealed record DicomSeries
{
    private const int LongestDescription = 64;

    private static readonly string[] NotMagnitude = ["P", "PHASE", "REAL", "IMAGINARY"], Derived = ["DERIVED", "ADC", "FA", "TRACEW"];

    private readonly JsonObject? sidecar;

    /// <param name="stem">The path of its files, without their extensions.</param>
    public DicomSeries(string stem, FileSource files)
    {
        (Stem, Label, sidecar) = (stem, Path.GetFileName(stem), ReadSidecar(stem + ".json", files));
        GradientTable? table = ReadTable(stem, files);
        int directions = table is null ? 0 : Scan.CountDirections(table);
        bool IsOneOf(string[] types) => sidecar?["ImageType"] is JsonArray own && own.Any(type => types.Contains(type?.ToString()));
        bool isMagnitude = !IsOneOf(NotMagnitude);
        IsUsable = isMagnitude && directions >= Scan.FewestDirections;
        Content = !isMagnitude ? "not a magnitude image"
            : IsUsable ? $"{table!.Count} volumes, b up to {table.BValues.Max():F0}"
            : IsOneOf(Derived) ? "a derived image"
            : table is null ? "no gradient table"
            : $"only {directions} gradient direction{(directions == 1 ? "" : "s")}";
    }

    public string Stem { get; }

    /// <summary>Its number, and whatever tells it from others of that number. It says nothing of the patient.</summary>
    public string Label { get; init; }

    public string Number => string.Concat(Label.TakeWhile(char.IsAsciiDigit));

    /// <summary>Free text from the scanner, so it is for messages and never for reports.</summary>
    public string Description => Text("SeriesDescription") ?? Text("ProtocolName") ?? "";

    public string? ConverterVersion => Text("ConversionSoftwareVersion");

    public bool IsUsable { get; }

    /// <summary>What it holds, or why it cannot be fitted.</summary>
    public string Content { get; }

    /// <summary>The time of day tells repeats apart.</summary>
    public override string ToString() =>
        $"{Label} {NumberText.Quote(Description, LongestDescription)} ({Content}{(IsUsable && Text("AcquisitionTime")?.Split(':') is [var hour, var minute, _] ? $", at {hour}:{minute}" : "")})";

    /// <summary>Some versions copy a scanner's text in its own encoding, or leave it unescaped. The image is sound all the same.</summary>
    private static JsonObject? ReadSidecar(string path, FileSource files)
    {
        try
        {
            // Counting reads the keys, which refuses a repeated one now and not later.
            return files.Exists(path) && files.Read(path, stream => JsonNode.Parse(new StreamReader(stream).ReadToEnd())) is JsonObject { Count: > 0 } fields ? fields : null;
        }
        catch (Exception error) when (error is JsonException or ArgumentException)
        {
            return null;
        }
    }

    /// <summary>Its frame plays no part in the choice. Null where it is absent or unsound, which must not keep another series from being read.</summary>
    private static GradientTable? ReadTable(string stem, FileSource files)
    {
        try
        {
            return FslTable.Read(stem + ".bval", stem + ".bvec", new(1, 1, 1, Mat3.Identity, Vec3.Zero), [], source: files);
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    private string? Text(string key) => sidecar?[key]?.ToString();
}
