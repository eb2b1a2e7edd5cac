using System.Runtime.CompilerServices;
using Blockhead.Anatomy;
using Blockhead.Coherence;
using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Fitting;

/// <summary>What every fit needs of the whole scan. Each part is found once, and kept for as long as the image is.</summary>
internal sealed class ScanSurvey
{
    private static readonly ConditionalWeakTable<Image, ScanSurvey> Known = [];

    private readonly Scan scan;
    private Tuple<Region?>? brain;

    private ScanSurvey(Scan scan) => (this.scan, Volumes) = (scan, new(scan.Gradients));

    public FittedVolumes Volumes { get; }

    public NoiseEstimator Noise => field ??= new(Volumes.Select(scan));

    private string[]? TableWarnings { get; set; }

    public static ScanSurvey Of(Scan scan)
    {
        if (!Known.TryGetValue(scan.Image, out ScanSurvey? survey) || survey.scan.Gradients != scan.Gradients)
        {
            Known.AddOrUpdate(scan.Image, survey = new(scan));
        }

        return survey;
    }

    /// <summary>Null where the scan shows none.</summary>
    public Region? Brain(ParallelOptions parallel) => (brain ??= new(BrainMask.Find(Volumes.Select(scan), parallel))).Item1;

    /// <summary>The gradient check's warnings.</summary>
    public string[] CheckTable() => TableWarnings ??= GradientCheck.Warnings(scan);
}
