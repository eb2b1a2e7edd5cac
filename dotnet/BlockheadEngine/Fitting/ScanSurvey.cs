using System.Runtime.CompilerServices;
using Blockhead.Anatomy;
using Blockhead.Coherence;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Noise;
using Blockhead.Screening;

namespace Blockhead.Fitting;

/// <summary>What every fit needs of the whole scan. Each part is found once, and kept for as long as the image is.</summary>
internal sealed class ScanSurvey
{
    private static readonly ConditionalWeakTable<Image, ScanSurvey> WithScreening = [], WithoutScreening = [];

    private readonly GradientTable table;
    private Tuple<Region?>? brain;

    private ScanSurvey(GradientTable table, ScreenedScan screened) => (this.table, Screened) = (table, screened);

    public ScreenedScan Screened { get; }

    /// <summary>The samples that are fitted. Everything else here is found from them.</summary>
    public Scan Usable => Screened.Usable;

    public NoiseEstimator Noise => field ??= new(Usable);

    private string[]? TableWarnings { get; set; }

    /// <param name="parallel">One thread where null. The result does not depend on it.</param>
    public static ScanSurvey Of(Scan scan, bool screen = true, ParallelOptions? parallel = null)
    {
        ConditionalWeakTable<Image, ScanSurvey> known = screen ? WithScreening : WithoutScreening;
        if (!known.TryGetValue(scan.Image, out ScanSurvey? survey) || survey.table != scan.Gradients)
        {
            known.AddOrUpdate(scan.Image, survey = new(scan.Gradients, screen ? Screener.Screen(scan, parallel ?? Threads.One) : ScreenedScan.AsGiven(scan)));
        }

        return survey;
    }

    /// <summary>Null where the scan shows none.</summary>
    public Region? Brain(ParallelOptions parallel) => (brain ??= new(BrainMask.Find(Usable, parallel))).Item1;

    /// <summary>The gradient check's warnings.</summary>
    public string[] CheckTable() => TableWarnings ??= GradientCheck.Warnings(Usable);
}
