using Blockhead.Imaging;

namespace Blockhead.Screening;

/// <summary>A scan without the samples that no model explains. It depends on nothing but the scan, so every fit of it sees the same samples.</summary>
/// <param name="Usable">The fitted volumes, rescaled and mended. Those that are unchanged are the input's own arrays.</param>
/// <param name="Report">Null where the scan was not screened.</param>
internal sealed record ScreenedScan(Scan Usable, FittedVolumes Volumes, ScreeningReport? Report, MotionReport? Motion, string[] Warnings)
{
    public static ScreenedScan AsGiven(Scan scan)
    {
        var volumes = new FittedVolumes(scan.Gradients);
        return new(volumes.Select(scan), volumes, null, null, []);
    }
}
