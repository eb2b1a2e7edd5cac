using System.Text.Json;
using System.Text.Json.Serialization;
using Blockhead.Screening;

namespace Blockhead.Fitting;

/// <summary>The content of <c>report.json</c>; docs/fit-folder.md explains each field.</summary>
internal sealed record FitReport
{
    public const string FormatName = "blockhead-fit";
    public const int FormatVersion = 1;

    public string Format { get; } = FormatName;

    public int Version { get; } = FormatVersion;

    public required string BlockheadVersion { get; init; }

    public required string Model { get; init; }

    public required long K { get; init; }

    /// <summary>Whether <see cref="K"/> is an effective number of parameters, and not their count.</summary>
    public bool KIsEffective { get; init; }

    public required long N { get; init; }

    public required double Sigma { get; init; }

    /// <summary>"given", "air" or "signal".</summary>
    public required string SigmaSource { get; init; }

    /// <summary>How many samples are worth one. Null in a fit that was saved without it, which took them to be independent.</summary>
    public double? Redundancy { get; init; }

    /// <summary>Whether the scan seems to have been denoised.</summary>
    public bool Denoised { get; init; }

    /// <summary>The part of <see cref="K"/> that describes many voxels at once.</summary>
    public long SharedK { get; init; }

    public required double NegLogLikelihood { get; init; }

    /// <summary>Null where n ≤ k + 1.</summary>
    public required double? Aicc { get; init; }

    public required double? TensorAicc { get; init; }

    /// <summary>Positive where the fit is better than the tensor.</summary>
    public double? AiccGain => TensorAicc - Aicc;

    public required int Blocks { get; init; }

    public required double Seconds { get; init; }

    public required bool StoppedEarly { get; init; }

    public required int Seed { get; init; }

    /// <summary>"cpu", or a <see cref="Compute.Gpu.Name"/>. Null in a fit that was saved without one, which ran on the CPU.</summary>
    public string? Device { get; init; }

    public required double? TimeLimit { get; init; }

    public required int InitialBlocks { get; init; }

    public required IReadOnlyDictionary<string, string> Options { get; init; }

    public required IReadOnlyDictionary<string, string> Choices { get; init; }

    public required IReadOnlyDictionary<string, string> Inputs { get; init; }

    /// <summary>See <see cref="Scoring.ScanDigest"/>. Null in a fit that was saved without one.</summary>
    public IReadOnlyList<double>? ScanDigest { get; init; }

    public required int Voxels { get; init; }

    /// <summary>"given" or "automatic".</summary>
    public required string RegionSource { get; init; }

    /// <summary>"brain" or "foreground". Null for a given region, and in a fit that was saved without it, whose automatic region is the foreground.</summary>
    public string? AutomaticRegion { get; init; }

    /// <summary>Counted from 0.</summary>
    public required IReadOnlyList<int> VolumesLeftOut { get; init; }

    /// <summary>Null where the scan was not screened, as in a fit that was saved without it.</summary>
    public ScreeningReport? Screening { get; init; }

    /// <summary>Null where the scan was not screened, or shows no head.</summary>
    public MotionReport? Motion { get; init; }

    public required SampleCounts Samples { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    /// <summary>Every file of the folder; filled in when the folder is laid out.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    public required IReadOnlyList<HistoryPoint> History { get; init; }

    /// <summary>Whether this is a fit's report, of any version.</summary>
    public static bool IsReport(JsonElement root) =>
        root.ValueKind == JsonValueKind.Object && root.TryGetProperty("format", out JsonElement format) && format.ValueKind == JsonValueKind.String && format.ValueEquals(FormatName);
}

internal sealed record HistoryPoint(double Seconds, string Stage, double Aicc, int? Blocks);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, WriteIndented = true, NewLine = "\n", RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(FitReport))]
[JsonSerializable(typeof(Acquisition))]
internal sealed partial class FitJson : JsonSerializerContext;
