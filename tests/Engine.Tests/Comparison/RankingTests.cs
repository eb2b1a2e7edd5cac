using System.Text.Json.Nodes;
using Blockhead.Comparison;
using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Reporting;
using Blockhead.Scoring;

namespace Blockhead.Tests.Comparison;

public class RankingTests
{
    private const double Sigma = 20;

    private static readonly Scan Scan = Synthetic.Scan(Sigma);
    private static readonly FitResult Tensor = Synthetic.FitTensor(Scan, Sigma);

    [Fact]
    public void TheTrueSignalBeatsATensorThatFollowsTheNoise()
    {
        FitRanking ranking = FitRanking.Of([Candidate.Of("tensor", Tensor), Rival("truth", k: 7, wrongVoxels: 0)]);
        (RankedFit truth, RankedFit tensor) = (ranking.Fits[0], ranking.Fits[1]);
        Assert.Equal(("truth", 1, 0.0), (truth.Name, truth.Rank, truth.DeltaAicc));
        Assert.True(tensor.Report.NegLogLikelihood < truth.Report.NegLogLikelihood);
        Assert.Equal(tensor.Report.Aicc - truth.Report.Aicc, tensor.DeltaAicc);
        Assert.Equal(2 * tensor.Report.NegLogLikelihood + 7 * 210 * Math.Log(210 * 32), tensor.Bic, 1e-6);

        // Without the penalty the tensor would win every voxel.
        Assert.InRange(truth.BestShare, 0.93, 1);
        Assert.Contains(RankingText.Reading(ranking), sentence => sentence.Contains("simpler", StringComparison.Ordinal));
    }

    [Fact]
    public void TheMapShowsWhereAModelIsWrong()
    {
        FitRanking ranking = FitRanking.Of([Rival("patchy", k: 7, wrongVoxels: 50), Candidate.Of("tensor", Tensor)]);
        Assert.Equal("tensor", ranking.Best.Name);
        Assert.All(ranking.BestModel.Values[..50], rank => Assert.Equal(1, rank));
        Assert.InRange(ranking.BestModel.Values[50..].Count(rank => rank == 2), 148, 160);
    }

    [Fact]
    public void TheReadingSaysWhereAnotherTestDisagrees()
    {
        FitRanking ranking = FitRanking.Of([Rival("a", k: 7, wrongVoxels: 0), Rival("b", k: 70, wrongVoxels: 0), Rival("c", k: 700, wrongVoxels: 0)]);
        string Reading(params double[] errors) => RankingText.Reading(ranking with { Fits = [.. ranking.Fits.Zip(errors, (fit, error) => fit with { Rmspe = error })] }).Last();
        Assert.EndsWith("'a', in agreement with AICc.", Reading(1, 2, 3), StringComparison.Ordinal);
        Assert.EndsWith("change places: 'c', then 'b'.", Reading(1, 3, 2), StringComparison.Ordinal);
        Assert.EndsWith("'b', which is not the choice of AICc.", Reading(2, 1, 3), StringComparison.Ordinal);
    }

    [Fact]
    public void AFitWithoutAnAiccComesLastAndWinsNowhere()
    {
        Candidate saturated = Rival("saturated", Tensor.Report.N, wrongVoxels: 0);
        FitRanking ranking = FitRanking.Of([saturated, Candidate.Of("tensor", Tensor)]);
        Assert.Equal(("saturated", null, 0.0), (ranking.Fits[1].Name, ranking.Fits[1].DeltaAicc, ranking.Fits[1].BestShare));
        Assert.Null(JsonNode.Parse(ComparisonFolder.Json(ranking))!["fits"]![1]!["aicc"]);

        FitRanking alone = FitRanking.Of([saturated]);
        Assert.All(alone.BestModel.Values, rank => Assert.Equal(0, rank));
        Assert.Contains("No fit has an AICc", HtmlReport.Of(alone), StringComparison.Ordinal);
    }

    [Fact]
    public void OtherScansMasksAndNoiseLevelsAreRefused()
    {
        Scan moved = Scan with { Image = Scan.Image with { Grid = Scan.Grid with { OriginRas = Vec3.Zero } } };
        Assert.Contains("samples", Refusal(Synthetic.FitTensor(Changed((voxel, value) => voxel == 9 ? value + 1 : value), Sigma)), StringComparison.Ordinal);
        Assert.Contains("mm apart", Refusal(Synthetic.FitTensor(moved, Sigma)), StringComparison.Ordinal);
        Assert.Contains("degrees apart", Refusal(Synthetic.FitTensor(Scan with { Gradients = Synthetic.Table(seed: 2) }, Sigma)), StringComparison.Ordinal);
        Assert.Contains("210 and 209 voxels", Refusal(Synthetic.FitTensor(Scan, Sigma, Region.Where(Scan.Grid, voxel => voxel > 0))), StringComparison.Ordinal);
        Assert.Contains("sigma 20 and 20.1", Refusal(Synthetic.FitTensor(Scan, 20.1)), StringComparison.Ordinal);
    }

    [Fact]
    public void RoundingDoesNotMakeAnotherScanOrNoiseLevel()
    {
        Scan rounded = Changed((voxel, value) => voxel % 2 == 0 ? MathF.BitIncrement(value) : value);
        FitRanking ranking = FitRanking.Of([Candidate.Of("a", Synthetic.FitTensor(Scan, null)), Candidate.Of("b", Synthetic.FitTensor(rounded, null))]);
        Assert.InRange(ranking.Fits[1].DeltaAicc!.Value, 0, 0.1);
        Assert.Contains("cannot tell", RankingText.Reading(ranking).First(), StringComparison.Ordinal);
    }

    [Fact]
    public void AFitSavedWithoutADigestOpensAndIsStillChecked()
    {
        Dictionary<string, byte[]> files = FitFolder.Files(Tensor, withPredicted: false).ToDictionary(file => file.Name, file =>
        {
            using var stream = new MemoryStream();
            file.Write(stream);
            return stream.ToArray();
        });
        JsonObject report = JsonNode.Parse(files[FitFolder.ReportFile])!.AsObject();
        Assert.True(report.Remove("scanDigest"));
        files[FitFolder.ReportFile] = System.Text.Encoding.UTF8.GetBytes(report.ToJsonString());
        var old = Candidate.Of("old", FitFolder.Load(files));

        Assert.Contains("digest", Assert.Single(FitRanking.Of([old, Candidate.Of("new", Tensor)]).Warnings), StringComparison.Ordinal);
        var other = Candidate.Of("other", Synthetic.FitTensor(Synthetic.Scan(Sigma, scale: 1.1), Sigma));
        Assert.Contains("different scans", Assert.Throws<BadInputException>(() => FitRanking.Of([old, other])).Message, StringComparison.Ordinal);
    }

    private static Scan Changed(Func<int, float, float> change) =>
        Scan with { Image = Scan.Image with { Volumes = [.. Scan.Image.Volumes.Select(volume => volume.Select((value, voxel) => change(voxel, value)).ToArray())] } };

    private static string Refusal(FitResult other)
    {
        string message = Assert.Throws<BadInputException>(() => FitRanking.Of([Candidate.Of("one", Tensor), Candidate.Of("other", other)])).Message;
        Assert.StartsWith("one and other cannot be compared", message, StringComparison.Ordinal);
        return message;
    }

    /// <summary>Predicts the true signal, but a fifth too much of it in the first voxels.</summary>
    private static Candidate Rival(string name, long k, int wrongVoxels)
    {
        RegionValues predicted = RegionValues.Gather(Synthetic.Scan(sigma: 0).Image, Tensor.Region);
        foreach (ref float signal in predicted.Values.AsSpan(0, wrongVoxels * predicted.Width))
        {
            signal *= 1.2f;
        }

        var score = Score.Of(RegionValues.Gather(Scan.Image, Tensor.Region), predicted, k, Sigma, new());
        return Candidate.Of(name, Tensor with { Score = score, Report = Tensor.Report with { Model = name, K = k, NegLogLikelihood = score.NegLogLikelihood, Aicc = score.Aicc } });
    }
}
