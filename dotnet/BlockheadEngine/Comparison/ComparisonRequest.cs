using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Comparison;

/// <summary>The tests that a user asks for beside the ranking, from the command line or the host.</summary>
/// <param name="TruthS0">Replaces the truth's own.</param>
/// <param name="Repeat">Gives a second scan, and what messages call it, once the fitted scan is known.</param>
internal sealed record ComparisonRequest(Truth? Truth = null, double? TruthS0 = null, int? Folds = null, Func<Scan, (Scan Scan, string Name)>? Repeat = null)
{
    public bool Refits => Folds is not null || Repeat is not null;

    /// <param name="scan">The scan that was fitted.</param>
    /// <param name="announce">Told of each refit before it begins.</param>
    public FitRanking Score(FitRanking ranking, Scan? scan, FitControl control, Action<string>? announce = null)
    {
        if (TruthS0 is not null && (!(TruthS0 > 0) || Truth is null))
        {
            throw new BadInputException("The truth's S0 must be positive, and needs a truth.");
        }

        ranking = Truth is null ? ranking : (Truth with { S0 = TruthS0 ?? Truth.S0 }).Score(ranking);
        Scan Fitted() => scan ?? throw new BadInputException("Folds and a repeat refit each model, so they need the scan that was fitted.");

        // A lost guide, or a count that cannot work, is refused before any refit.
        ranking.Fits.Where(_ => Refits).ToList().ForEach(fit => fit.Candidate.FindGuides());
        int[][]? folds = Folds is { } count ? CrossValidation.Folds(ranking.Best.Gradients, count) : null;
        ranking = Repeat?.Invoke(Fitted()) is var (repeat, name) ? RepeatScan.Score(ranking, Fitted(), repeat, name, control, announce) : ranking;
        return folds is null ? ranking : CrossValidation.Score(ranking, Fitted(), folds.Length, control, announce);
    }
}
