using Blockhead.Fitting;

namespace Blockhead.Comparison;

/// <summary>A row of a ranking.</summary>
/// <param name="Rank">From 1; also the fit's label in the map of the best model.</param>
/// <param name="DeltaAicc">Above the lowest AICc, or adjusted AICc; null for a fit that has none.</param>
/// <param name="BestShare">The part of the region's voxels in which this fit is the best.</param>
internal sealed record RankedFit(Candidate Candidate, int Rank, double? DeltaAicc, double BestShare)
{
    public string Name => Candidate.Name;

    public FitReport Report => Candidate.Report;

    /// <summary>How many of the scan's samples are worth one.</summary>
    public double Redundancy { get; init; } = 1;

    /// <summary>What decides the order where the samples are redundant, in units of independent ones. Otherwise null.</summary>
    public double? AdjustedAicc { get; init; }

    /// <summary>Schwarz's criterion, 2 (-log L) + k ln n, with the shared numbers charged as in the adjusted AICc. Lower is better.</summary>
    public double Bic => 2 * Report.NegLogLikelihood + (Report.K + (Redundancy - 1) * Report.SharedK) * Math.Log(Report.N);

    /// <summary>The root mean square of predicted minus true signal, over S0. Null where the truth is not known.</summary>
    public double? Rmspe { get; init; }

    public HeldOutScore? HeldOut { get; init; }

    public RepeatScore? Repeat { get; init; }
}

/// <summary>How well refits predict the <paramref name="N"/> samples that were kept from them.</summary>
/// <param name="Rmse">In the scan's intensities.</param>
internal sealed record HeldOutScore(int Folds, long N, double NegLogLikelihood, double Rmse);

/// <summary>How well a fit predicts a second scan.</summary>
/// <param name="RelativeRmse">The median over voxels. Below 1, the model predicts a scan better than the other scan does.</param>
internal sealed record RepeatScore(double NegLogLikelihood, double RelativeRmse);
