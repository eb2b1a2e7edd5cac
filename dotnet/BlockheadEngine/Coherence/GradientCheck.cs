using Blockhead.Imaging;

namespace Blockhead.Coherence;

/// <summary>Finds a flipped or permuted gradient table: with the right one, fibres point at voxels like their own. It never changes the table.</summary>
internal static class GradientCheck
{
    /// <summary>A repair must win by this many standard errors, and by this share of its agreement.</summary>
    private const double LeastScore = 4, LeastShare = 0.1;

    /// <summary>Repairs within this many standard errors of the best cannot be told from it.</summary>
    private const double TieScore = 2;

    /// <summary>One warning that names the likely fault, or none.</summary>
    public static string[] Warnings(Scan scan)
    {
        var sample = new FibreSample(new FittedVolumes(scan.Gradients).Select(scan));
        double[] asGiven = sample.Agreements(Mat3.Identity);
        RepairScore Try(TableRepair repair)
        {
            double[] agreements = sample.Agreements(repair.InRas);
            return new(repair, agreements, sample.Compare(agreements, asGiven));
        }

        RepairScore[] winners = [.. TableRepair.All(scan.Grid).Select(Try).Where(score => score.OverGiven is { Score: >= LeastScore, Share: >= LeastShare })];
        if (winners.MaxBy(score => score.OverGiven.Total) is not { } best)
        {
            return [];
        }

        RepairScore[] tied = Array.FindAll(winners, score => sample.Compare(best.Agreements, score.Agreements).Score < TieScore);
        IEnumerable<string> likely = tied.Where(score => score.Repair.Steps == tied[0].Repair.Steps)
            .OrderByDescending(score => score.OverGiven.Total).Take(2).Select(score => score.Repair.Description);
        return
        [
            $"The gradient table seems to have a flip or a swap of axes: fibres line up with their neighbours clearly better after {string.Join(", or after ", likely)}. "
                + "The table is used as given, so fibre directions, and all that is built on them, are probably wrong. Check how the scan was converted.",
        ];
    }

    private sealed record RepairScore(TableRepair Repair, double[] Agreements, Advantage OverGiven);
}
