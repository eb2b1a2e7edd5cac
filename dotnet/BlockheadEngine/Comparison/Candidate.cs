using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Comparison;

/// <summary>A fit to be compared, whether just made or read from its files.</summary>
/// <param name="Name">What tables call it.</param>
/// <param name="Gradients">The volumes that were fitted.</param>
/// <param name="Load">Called only for what needs more than the scores, such as a prediction or the blocks.</param>
internal sealed record Candidate(string Name, FitReport Report, GradientTable Gradients, RegionValues VoxelNegLogLikelihood, Func<IFit> Load)
{
    /// <summary>As the user gave it; null for a fit that was not read from one.</summary>
    public string? Folder { get; init; }

    /// <summary>What a refusal calls it.</summary>
    public string Source => Folder ?? Name;

    /// <summary>Those of a fit that is still as it was made. A saved one's are found again from its report.</summary>
    public Guides? KeptGuides { get; init; }

    /// <summary>The folders that the paths in its report may start from.</summary>
    public IReadOnlyList<string> Homes { get; init; } = [];

    public Region Region => VoxelNegLogLikelihood.Region;

    public static Candidate Of(string name, FitResult result) => new(name, result.Report, result.Gradients, result.Score.VoxelNegLogLikelihood, () => result.Fit) { KeptGuides = result.Guides };

    public static Candidate Of(string name, SavedFit saved)
    {
        RegionValues losses = saved.ReadMap(FitResult.NegLogLikelihoodMap);
        return losses.Width == 1 && Array.TrueForAll(losses.Values, float.IsFinite)
            ? new(name, saved.Report, saved.Gradients, losses, () => saved.Fit)
            : throw new BadInputException($"{name}: {saved.MapFormat.FileOf(FitResult.NegLogLikelihoodMap)} is damaged. It must hold one finite number a voxel.");
    }

    /// <summary>A scan's fitted volumes, screened if this fit's were.</summary>
    public Scan Usable(Scan scan) => ScanSurvey.Of(scan, screen: Report.Screening is not null).Usable;

    /// <summary>What a refit needs beside the report's options.</summary>
    public Guides FindGuides() => KeptGuides ?? GuideInputs.Recall(Report, Source, Homes);
}
