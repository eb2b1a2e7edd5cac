using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Scoring;

namespace Blockhead.Fitting;

/// <summary>A finished, scored fit.</summary>
/// <param name="Gradients">The volumes that were fitted.</param>
/// <param name="Predicted">One column for every volume of the scan, fitted or not.</param>
internal sealed record FitResult(IFit Fit, FitReport Report, GradientTable Gradients, RegionValues Predicted, Score Score)
{
    public const string PredictedMap = "predicted", NegLogLikelihoodMap = "nll";

    public MapFormat MapFormat { get; init; } = MapFormat.Nifti;

    /// <summary>The most that saving may use.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>Those that a refit needs. Null for a fit that was loaded, which has only its report's inputs.</summary>
    public Guides? Guides { get; init; }

    public Region Region => Predicted.Region;

    /// <summary>Those that every model has, then the model's own.</summary>
    public IReadOnlyList<VoxelMap> Maps =>
    [
        new(PredictedMap, "Noise-free predicted signal", Predicted),
        new("residual", "Root mean square of observed minus predicted", Score.VoxelResidual),
        new(NegLogLikelihoodMap, "Rician negative log-likelihood of the voxel", Score.VoxelNegLogLikelihood),
        .. Fit.Maps,
    ];
}
