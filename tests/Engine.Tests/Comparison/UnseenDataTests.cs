using Blockhead.Comparison;
using Blockhead.Imaging;
using MathNet.Numerics.Distributions;

namespace Blockhead.Tests.Comparison;

/// <summary>Least squares with p numbers for m samples predicts the truth with a mean square error of σ² p/m, which sets what to expect of the tensor.</summary>
public class UnseenDataTests
{
    private const double Sigma = 10;

    private static readonly GradientTable Table = Synthetic.Table(unweighted: 4, directions: 60);
    private static readonly Scan Scan = Synthetic.Scan(Sigma, Table), Clean = Synthetic.Scan(0, Table);
    private static readonly FitRanking Ranking = FitRanking.Of([Candidate.Of("tensor", Synthetic.FitTensor(Scan, Sigma))]);

    [Fact]
    public void RmspeIsRelativeToTheTruthsS0()
    {
        FitRanking scored = new Truth("clean", Clean.Image, S0: null).Score(Ranking);
        Assert.Equal(Synthetic.Tissue.S0, scored.TruthS0);
        Assert.Equal(1, scored.Fits[0].Rmspe!.Value / (Sigma * Math.Sqrt(7.0 / 64) / Synthetic.Tissue.S0), 0.06);
        Assert.Throws<BadInputException>(() => new Truth("short", Synthetic.Scan(0).Image, S0: null).Score(Ranking));
    }

    [Fact]
    public void HeldOutDirectionsAreMissedByMoreThanTheNoise()
    {
        HeldOutScore score = CrossValidation.Score(Ranking, Scan, 4, new()).Fits[0].HeldOut!;
        Assert.Equal(210 * 60, score.N);

        // Had the refits seen the held-out samples, this would be below 1.
        Assert.InRange(score.Rmse / Sigma, 1.04, 1.12);
        Assert.Equal(Math.Log(Sigma * Math.Sqrt(Math.Tau)) + Math.Pow(score.Rmse / Sigma, 2) / 2, score.NegLogLikelihood / score.N, 0.005);
    }

    [Fact]
    public void ADirectionIsHeldOutOnEveryShellAtOnce()
    {
        GradientTable shell = Synthetic.Table(unweighted: 1, directions: 12);
        var table = new GradientTable([.. shell.BValues, .. shell.BValues.Select(b => 2 * b)], [.. shell.DirectionsRas, .. shell.DirectionsRas.Select(direction => -direction)]);
        Assert.Equal([[1, 4, 7, 10, 14, 17, 20, 23], [2, 5, 8, 11, 15, 18, 21, 24], [3, 6, 9, 12, 16, 19, 22, 25]], CrossValidation.Folds(table, 3));
        Assert.Throws<BadInputException>(() => CrossValidation.Folds(table, 13));
        Assert.Throws<BadInputException>(() => CrossValidation.Folds(Synthetic.Table(directions: 8), 2));
    }

    [Fact]
    public void ARepeatIsPredictedBetterThanByTheScanItself()
    {
        var noise = new Normal(0, Sigma, new Random(7));
        float[][] volumes = [.. Clean.Image.Volumes.Select(volume => Array.ConvertAll(volume, signal => (float)double.Hypot(signal + noise.Sample(), noise.Sample())))];
        RepeatScore score = RepeatScan.Score(Ranking, Scan, Scan with { Image = new(Scan.Grid, volumes) }, "repeat", new()).Fits[0].Repeat!;
        Assert.Equal(Math.Sqrt((1 + 6.0 / 60) / 2), score.RelativeRmse, 0.015);
        Assert.Equal(7.0 / 64, (score.NegLogLikelihood - Ranking.Best.Report.NegLogLikelihood) / Ranking.Best.Report.N, 0.03);
    }

    [Fact]
    public void ARepeatMustBeAnotherScanWithTheSameGradients()
    {
        string Refusal(Scan repeat) => Assert.Throws<BadInputException>(() => RepeatScan.Score(Ranking, Scan, repeat, "repeat", new())).Message;
        Assert.Contains("not a repeat", Refusal(Scan), StringComparison.Ordinal);
        Assert.Contains("degrees apart", Refusal(Synthetic.Scan(Sigma, Synthetic.Table(4, 60, seed: 2))), StringComparison.Ordinal);
    }
}
