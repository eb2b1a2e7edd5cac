using Blockhead.Comparison;
using Blockhead.Fitting;
using Blockhead.Host.Messages;
using Blockhead.Host.Service;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Scoring;

namespace Blockhead.Host;

/// <summary>All that a client can fetch of a fit, whether it was run here or loaded.</summary>
/// <param name="Candidate">Named after its model; a comparison gives it the caller's name.</param>
internal sealed record FinishedFit(Candidate Candidate, IFit Fit, IReadOnlyList<VoxelMap> Maps, IReadOnlyList<FitFile> Files)
{
    public FitReport Report => Candidate.Report;

    public static FinishedFit Of(FitResult result) => Of(result, FitFolder.Files(result));

    /// <summary>A loaded fit gives back the very files that it came from.</summary>
    public static FinishedFit Load(IReadOnlyDictionary<string, byte[]> files, Capacity.Lease room)
    {
        SavedFit saved = FitFolder.Load(files);
        saved.OnWholeMap = image => room.Add("The fit's maps", MemoryCost.OfSparse(image));
        FitReport report = saved.Report;
        room.Add("The fit", MemoryCost.OfFit(saved.Region.Count, saved.Gradients.Count));
        room.Add("The fit's blocks", MemoryCost.BytesPerCell * MemoryCost.CheckedCells(saved.Fit.State.Blocks(), saved.Region.Grid));

        // The predicted signal is large, so a folder may have been saved without it.
        RegionValues predicted = files.ContainsKey(saved.MapFormat.FileOf(FitResult.PredictedMap)) ? saved.ReadMap(FitResult.PredictedMap) : saved.Predict(saved.Gradients);
        var score = new Score(report.K, report.N, report.NegLogLikelihood, Candidate.Of("The fit", saved).VoxelNegLogLikelihood, saved.ReadMap("residual"));
        FitFile[] kept = [.. report.Files.Where(files.ContainsKey).Select(name => new FitFile(name, stream => stream.Write(files[name])))];
        return Of(new(saved.Fit, report, saved.Gradients, predicted, score), kept);
    }

    private static FinishedFit Of(FitResult result, IReadOnlyList<FitFile> files) =>
        new(Candidate.Of(result.Report.Model, result), result.Fit, result.Maps, files);
}
