using Blockhead.Imaging;
using Blockhead.Scoring;

namespace Blockhead.Comparison;

/// <summary>Fits of one scan, mask and noise level, in order of AICc.</summary>
/// <param name="Fits">Best first. Those without an AICc come last.</param>
/// <param name="BestModel">The rank of each voxel's best fit; zero where no fit has an AICc.</param>
/// <param name="Warnings">About the comparison; each fit's own are in its report.</param>
internal sealed record FitRanking(IReadOnlyList<RankedFit> Fits, RegionValues BestModel, IReadOnlyList<string> Warnings)
{
    public const string BestModelMap = "best-model";

    public Region Region => BestModel.Region;

    /// <summary>Holds what all the fits share: the table, n and sigma.</summary>
    public Candidate Best => Fits[0].Candidate;

    /// <summary>The fit to check a scan against: one with a digest, if any has one.</summary>
    public Candidate Witness => Fits.FirstOrDefault(fit => fit.Report.ScanDigest is not null)?.Candidate ?? Best;

    /// <summary>What <see cref="RankedFit.Rmspe"/> is relative to.</summary>
    public double? TruthS0 { get; init; }

    /// <summary>Fits that cannot be compared are a <see cref="BadInputException"/>.</summary>
    public static FitRanking Of(IReadOnlyList<Candidate> candidates)
    {
        if (candidates.Count == 0)
        {
            throw new BadInputException("There is no fit to compare.");
        }

        for (int second = 1; second < candidates.Count; second++)
        {
            for (int first = 0; first < second; first++)
            {
                Comparability.Require(candidates[first], candidates[second]);
            }
        }

        // It is the scan's, so it holds for a fit that was saved without it too.
        double redundancy = candidates.Max(fit => fit.Report.Redundancy ?? 1);
        double? Adjusted(Candidate fit) => (fit.Report.Aicc + Aicc.Surcharge(fit.Report.SharedK, redundancy)) / redundancy;
        Candidate[] sorted = [.. candidates.OrderBy(fit => Adjusted(fit) ?? double.PositiveInfinity).ThenBy(fit => fit.Report.K)];
        RegionValues best = FindBest(sorted, redundancy);
        RankedFit Row(Candidate fit, int index) =>
            new(fit, index + 1, Adjusted(fit) - Adjusted(sorted[0]), (double)best.Values.AsSpan().Count(index + 1f) / best.Values.Length)
            {
                AdjustedAicc = redundancy > 1 ? Adjusted(fit) : null,
                Redundancy = redundancy,
            };
        return new([.. sorted.Select(Row)], best, [.. NoiseDoubts(sorted, redundancy), .. sorted.SelectMany(fit => Doubts(fit, sorted.Length))]);
    }

    /// <summary>
    /// Raw -log L would favour whichever model has more numbers a voxel. So each voxel also pays an equal share of its fit's penalty,
    /// which makes the voxels' costs add up to the AICc.
    /// </summary>
    private static RegionValues FindBest(Candidate[] sorted, double redundancy)
    {
        var best = new RegionValues(sorted[0].Region, 1);
        double[] shares = Array.ConvertAll(sorted, fit => (Aicc.Of(fit.Report.K, fit.Report.N, nll: 0) + Aicc.Surcharge(fit.Report.SharedK, redundancy)) / best.Values.Length);
        for (int row = 0; row < best.Values.Length; row++)
        {
            double lowest = double.PositiveInfinity;
            for (int index = 0; index < sorted.Length; index++)
            {
                double cost = 2.0 * sorted[index].VoxelNegLogLikelihood.Values[row] + shares[index];
                if (cost < lowest)
                {
                    (lowest, best.Values[row]) = (cost, index + 1);
                }
            }
        }

        return best;
    }

    private static IEnumerable<string> NoiseDoubts(Candidate[] fits, double redundancy)
    {
        if (redundancy > 1)
        {
            yield return $"The scan's noise is correlated between voxels, and {redundancy:0.#} samples are worth one. The order and the differences follow the adjusted AICc.";
        }

        if (fits.Any(fit => fit.Report.Denoised))
        {
            yield return "The scan seems to have been denoised. AICc then charges large models for noise that is no longer there to fit, and held-out directions share noise with the rest. "
                + "Compare models on the scan as it was before.";
        }
    }

    private static IEnumerable<string> Doubts(Candidate fit, int count)
    {
        if (fit.Report.Aicc is null)
        {
            yield return $"The fit '{fit.Name}' has no AICc, since {fit.Report.N} samples are too few for {fit.Report.K} fitted numbers. It is listed after the fits that have one.";
        }

        if (fit.Report.StoppedEarly)
        {
            yield return $"The fit '{fit.Name}' was stopped early; a full run may score better.";
        }

        if (fit.Report.ScanDigest is null && count > 1)
        {
            yield return $"The fit '{fit.Name}' was saved without a digest of its scan, so only its grid, gradients, mask and tensor score show that the scan is the same.";
        }
    }
}
