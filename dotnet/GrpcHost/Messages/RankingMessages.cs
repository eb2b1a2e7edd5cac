using Blockhead.Comparison;

namespace Blockhead.Host.Messages;

/// <summary>The fits to compare from their message, and their ranking to its own.</summary>
internal static class RankingMessages
{
    /// <summary>These keep a ranking within one message.</summary>
    private const int MostFits = 100, LongestName = 200;

    public static void Check(this Wire.CompareRequest request)
    {
        if (request.Fits.Count > MostFits)
        {
            throw CallException.Exhausted($"A call may compare {MostFits} fits, not {request.Fits.Count:N0}.");
        }

        if (request.Fits.Any(fit => fit.Name.Length is 0 or > LongestName) || request.Fits.DistinctBy(fit => fit.Name).Count() < request.Fits.Count)
        {
            throw new BadInputException($"Each fit to compare needs a name of its own, of 1 to {LongestName} characters.");
        }
    }

    public static Wire.Ranking ToMessage(this FitRanking ranking, Wire.CompareRequest request)
    {
        var message = new Wire.Ranking
        {
            Fits = { ranking.Fits.Select(fit => ToMessage(fit, request.Fits.First(asked => asked.Name == fit.Name).FitId)) },
            N = (ulong)ranking.Best.Report.N,
            Sigma = ranking.Best.Report.Sigma,
            Warnings = { ranking.Warnings },
        };
        FitMessages.IfPresent(ranking.TruthS0, s0 => message.TruthS0 = s0);
        return message;
    }

    private static Wire.RankedFit ToMessage(RankedFit fit, string id)
    {
        var message = new Wire.RankedFit
        {
            FitId = id,
            Name = fit.Name,
            Model = fit.Report.Model,
            K = (ulong)fit.Report.K,
            NegLogLikelihood = fit.Report.NegLogLikelihood,
            Bic = fit.Bic,
            BestShare = fit.BestShare,
        };
        FitMessages.IfPresent(fit.Report.Aicc, aicc => message.Aicc = aicc);
        FitMessages.IfPresent(fit.DeltaAicc, delta => message.DeltaAicc = delta);
        FitMessages.IfPresent(fit.Rmspe, rmspe => message.Rmspe = rmspe);
        FitMessages.IfPresent(fit.HeldOut?.NegLogLikelihood, loss => message.HeldOutNegLogLikelihood = loss);
        FitMessages.IfPresent(fit.HeldOut?.Rmse, rmse => message.HeldOutRmse = rmse);
        FitMessages.IfPresent(fit.Repeat?.NegLogLikelihood, loss => message.RepeatNegLogLikelihood = loss);
        FitMessages.IfPresent(fit.Repeat?.RelativeRmse, rmse => message.RepeatRelativeRmse = rmse);
        return message;
    }
}
