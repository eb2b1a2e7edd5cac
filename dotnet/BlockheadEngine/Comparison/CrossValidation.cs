using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Comparison;

/// <summary>K-fold cross-validation over gradient directions.</summary>
internal static class CrossValidation
{
    /// <param name="scan">The scan that was fitted.</param>
    /// <param name="announce">Told of each refit before it begins.</param>
    public static FitRanking Score(FitRanking ranking, Scan scan, int foldCount, FitControl control, Action<string>? announce = null)
    {
        scan = ranking.Best.Usable(scan);
        int[][] folds = Folds(scan.Gradients, foldCount);
        HeldOutScore Validate(Candidate fit)
        {
            double loss = 0, squares = 0;
            long samples = 0;
            for (int fold = 0; fold < folds.Length; fold++)
            {
                announce?.Invoke($"Refitting {fit.Name} without fold {fold + 1} of {folds.Length}");
                Scan unseen = scan.Select(folds[fold]);
                IFit refit = Refit.Run(fit, scan.Select([.. Enumerable.Range(0, scan.Gradients.Count).Except(folds[fold])]), control);
                var score = Scoring.Score.Of(Refit.Samples(fit, unseen), refit.Predict(unseen.Gradients), k: 0, fit.Report.Sigma, control.Parallel);
                loss += score.NegLogLikelihood;
                squares += folds[fold].Length * score.VoxelResidual.Values.Sum(residual => (double)residual * residual);
                samples += score.N;
            }

            return new(folds.Length, samples, loss, Math.Sqrt(squares / samples));
        }

        return Refit.Warned(ranking with { Fits = [.. ranking.Fits.Select(fit => fit with { HeldOut = Validate(fit.Candidate) })] });
    }

    /// <summary>The volumes of each fold. Directions are dealt out in turn, shell by shell; unweighted volumes are in none.</summary>
    public static int[][] Folds(GradientTable table, int count)
    {
        // Volumes of one direction, on any shell, are held out together, since one would give the other away.
        List<List<int>> directions = table.ByDirection(table.WeightedVolumes);

        if (count < 2 || count > directions.Count)
        {
            throw new BadInputException($"The scan has {directions.Count} gradient directions, so it takes from 2 to {directions.Count} folds, not {count}.");
        }

        int left = directions.Count - (directions.Count + count - 1) / count;
        if (left < Scan.FewestDirections)
        {
            throw new BadInputException($"With {count} folds, a refit would have {left} of the scan's {directions.Count} gradient directions, and it needs {Scan.FewestDirections}.");
        }

        int[][] folds = [.. Enumerable.Range(0, count).Select(fold => directions.Where((_, index) => index % count == fold).SelectMany(group => group).Order().ToArray())];
        return table.Shells.FirstOrDefault(shell => folds.Any(fold => !shell.Volumes.Except(fold).Any())) is { } lost
            ? throw new BadInputException($"With {count} folds, one fold would hold every direction at b={lost.B:F0}, and no refit can predict a shell that it has not seen.")
            : folds;
    }
}
