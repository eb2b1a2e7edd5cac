using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Noise;
using Blockhead.Scoring;

namespace Blockhead.Comparison;

/// <summary>Likelihoods can be compared only over the same samples, under the same noise level.</summary>
internal static class Comparability
{
    // These allow for what a file format rounds away.
    private const double GridMillimetres = 0.01, TableDegrees = 0.1, BShare = 1e-3, SigmaShare = 1e-5, EstimatedSigmaShare = 1e-4, TensorAiccPerSample = 1e-5;

    /// <summary>A <see cref="BadInputException"/> names both fits and their difference.</summary>
    public static void Require(Candidate first, Candidate second)
    {
        if (Difference(first, second) is { } difference)
        {
            throw new BadInputException($"{first.Source} and {second.Source} cannot be compared: {difference}");
        }
    }

    /// <summary>How a scan differs from the one that was fitted; null where it is that one.</summary>
    public static string? ScanDifference(Candidate fit, Scan scan)
    {
        Scan usable = fit.Usable(scan);
        return GridDifference(fit.Region.Grid, scan.Grid) ?? TableDifference(fit.Gradients, usable.Gradients)
            ?? (fit.Report.ScanDigest is { } digest && !ScanDigest.Match(digest, ScanDigest.Of(RegionValues.Gather(usable.Image, fit.Region))) ? "the samples in the mask differ" : null);
    }

    /// <summary>Null where the grids are the same.</summary>
    public static string? GridDifference(VoxelGrid first, VoxelGrid second)
    {
        static string Size(VoxelGrid grid) => $"{grid.SizeI}x{grid.SizeJ}x{grid.SizeK}";
        double apart = Enumerable.Range(0, 8)
            .Select(corner => new Vec3((corner & 1) * first.SizeI, (corner >> 1 & 1) * first.SizeJ, (corner >> 2) * first.SizeK))
            .Max(corner => (first.ToRas(corner) - second.ToRas(corner)).Length);
        return Size(first) != Size(second) ? $"grids of {Size(first)} and {Size(second)} voxels"
            : apart > GridMillimetres ? $"the same voxel lies up to {apart:0.##} mm apart in the two grids"
            : null;
    }

    /// <summary>Null where the tables are the same. A direction and its opposite measure the same thing.</summary>
    public static string? TableDifference(GradientTable first, GradientTable second, double mostDegrees = TableDegrees, double mostBShare = BShare)
    {
        if (first.Count != second.Count)
        {
            return $"{first.Count} and {second.Count} fitted volumes";
        }

        for (int volume = 0; volume < first.Count; volume++)
        {
            (double b, double otherB) = (first.BValues[volume], second.BValues[volume]);
            if (Math.Max(b, otherB) <= GradientTable.UnweightedLimit)
            {
                continue;
            }

            if (Math.Abs(b - otherB) > mostBShare * b)
            {
                return $"volume {volume}, counting from 0, has b={b:G6} and b={otherB:G6}";
            }

            double degrees = double.RadiansToDegrees(Math.Acos(Math.Min(1, Math.Abs(first.DirectionsRas[volume].Dot(second.DirectionsRas[volume])))));
            if (degrees > mostDegrees)
            {
                return $"the directions of volume {volume}, counting from 0, are {degrees:0.#} degrees apart";
            }
        }

        return null;
    }

    private static string? Difference(Candidate first, Candidate second)
    {
        (FitReport a, FitReport b) = (first.Report, second.Report);
        if (GridDifference(first.Region.Grid, second.Region.Grid) is { } grids)
        {
            return $"they are fits of different scans ({grids}).";
        }

        if ((a.Screening is null) != (b.Screening is null) && (a.Screening ?? b.Screening)!.Changes is { } changes)
        {
            (Candidate screened, Candidate other) = a.Screening is null ? (second, first) : (first, second);
            return $"screening changed the samples of {screened.Source} ({changes}), and {other.Source} was fitted without screening. Fit both with it, or both without.";
        }

        if (TableDifference(first.Gradients, second.Gradients) is { } tables)
        {
            return $"they are fits of different scans, or used different gradient tables ({tables}).";
        }

        if (!first.Region.Voxels.AsSpan().SequenceEqual(second.Region.Voxels))
        {
            return $"their masks differ ({a.Voxels} and {b.Voxels} voxels, {first.Region.Voxels.Intersect(second.Region.Voxels).Count()} in common). "
                + (a.RegionSource == "automatic" && b.RegionSource == "automatic" ? "Automatic masks differ where the scans or the noise levels do. " : "")
                + "Fit both to one scan with the same mask.";
        }

        if (a.ScanDigest is { } digest && b.ScanDigest is { } otherDigest && !ScanDigest.Match(digest, otherDigest))
        {
            return "they are fits of different scans (the grid and the gradients agree, but the samples in the mask do not).";
        }

        // An estimate moves a little with the digits to which the gradients were written.
        bool estimated = a.SigmaSource != NoiseLevel.Given && b.SigmaSource != NoiseLevel.Given;
        if (Math.Abs(a.Sigma - b.Sigma) > (estimated ? EstimatedSigmaShare : SigmaShare) * a.Sigma)
        {
            return $"their noise levels differ (sigma {a.Sigma:G8} and {b.Sigma:G8}). Fit both with the same sigma.";
        }

        // Every fit also scores the tensor, which stands in for a missing digest.
        return (a.ScanDigest is null || b.ScanDigest is null) && Math.Abs((a.TensorAicc - b.TensorAicc) ?? 0) > TensorAiccPerSample * a.N
            ? $"they are fits of different scans (the tensor's AICc is {a.TensorAicc:N0} on one and {b.TensorAicc:N0} on the other)."
            : null;
    }
}
