using Blockhead.Fitting;
using Blockhead.Noise;
using Blockhead.Screening;

namespace Blockhead.Cli;

/// <summary>What a command prints when it is done.</summary>
internal static class Summary
{
    public static string Table(IReadOnlyList<(string Label, string Text)> rows)
    {
        int width = rows.Max(row => row.Label.Length) + 2;
        return string.Join(Environment.NewLine, rows.Select(row => row.Label.PadRight(width) + row.Text));
    }

    public static IEnumerable<(string Label, string Text)> Of(FitResult result)
    {
        FitReport report = result.Report;
        yield return ("Model", string.Join(", ", report.Choices.Select(choice => $"{choice.Key} {choice.Value}").Prepend(report.Model)));
        yield return ("Region", $"{Count(report.Voxels, "voxel")} ({report.RegionSource})");
        foreach ((string, string) row in Of(report.Screening, report.Motion))
        {
            yield return row;
        }

        yield return ("Noise", $"sigma {report.Sigma:G5} ({(report.SigmaSource == NoiseLevel.Given ? "given" : $"estimated from the {report.SigmaSource}")})"
            + (report.Denoised ? ", denoised" : "") + (report.Redundancy > 1 ? $", {report.Redundancy:0.#} samples worth one" : ""));
        yield return ("Fit", $"{(report.Blocks > 0 ? Count(report.Blocks, "block") + ", " : "")}{report.K:N0} {(report.KIsEffective ? "effective " : "")}numbers for {report.N:N0} samples");
        foreach ((string, string) finding in result.Fit.Findings)
        {
            yield return finding;
        }

        yield return ("AICc", report.Aicc is { } aicc ? $"{aicc:N0}{(report.AiccGain is { } gain and not 0 ? $" ({AgainstTensor(gain)})" : "")}" : "undefined");
        yield return ("Device", report.Device ?? DeviceChooser.Cpu);
        yield return ("Time", $"{report.Seconds:F1} s{(report.StoppedEarly ? "; stopped early, with the best fit so far" : "")}");
    }

    /// <summary>A row only for what was changed or measured.</summary>
    public static IEnumerable<(string Label, string Text)> Of(ScreeningReport? screening, MotionReport? motion)
    {
        if (screening?.Changes is { } changes)
        {
            yield return ("Mended", changes);
        }

        if (motion is not null)
        {
            yield return ("Motion", motion.Describe());
        }
    }

    public static string Count(int count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static void Warn(IEnumerable<string> warnings, Action<string>? writeLine = null)
    {
        foreach (string warning in warnings)
        {
            (writeLine ?? Console.Error.WriteLine)($"warning: {warning}");
        }
    }

    private static string AgainstTensor(double gain) => $"{Math.Abs(gain):N0} {(gain > 0 ? "better" : "worse")} than the tensor";
}
