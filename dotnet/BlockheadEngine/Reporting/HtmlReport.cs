using Blockhead.Comparison;
using Blockhead.Drawing;
using Blockhead.Imaging;
using Blockhead.Noise;
using static Blockhead.Drawing.Html;

namespace Blockhead.Reporting;

/// <summary>A ranking as one page that needs no network, script or other file.</summary>
internal static class HtmlReport
{
    /// <summary>The share of the voxels that lies beyond each end of a colour scale.</summary>
    private const double Tail = 0.01;

    /// <param name="scan">The scan that was fitted, for the anatomy. Without it, a fit's prediction stands in.</param>
    public static string Of(FitRanking ranking, Scan? scan = null)
    {
        var figures = new SliceFigures(ranking.Region);
        string body = $"""
            <h1>Comparison of fits</h1>
            <p class="note">{ScanName(ranking)}{Escape(RankingText.Basis(ranking))}<br><b>{Disclaimer}</b></p>
            <div class="verdict">{Each(RankingText.Reading(ranking), sentence => $"<p>{Escape(sentence)}</p>")}</div>
            {Warnings(ranking)}
            {Table(ranking)}
            {Blocks(ranking, figures, scan)}
            {BestModel(ranking, figures)}
            {Misfit(ranking, figures)}
            {History(ranking)}
            {Settings(ranking)}
            """;
        return Page("comparison of fits", "comparison", body, $"Slices are planes of the scan's own voxels, counted from 0, in the radiological convention: {LetteredFigure.Meaning}.");
    }

    private static string Label(RankedFit fit) => Escape(fit.Name == fit.Report.Model ? fit.Name : $"{fit.Name} ({fit.Report.Model})");

    private static string ScanName(FitRanking ranking) =>
        ranking.Best.Report.Inputs.GetValueOrDefault("dwi") is { } path ? $"Scan {FileName(path)}: " : "";

    /// <summary>What several fits say about their common scan is said once.</summary>
    private static string Warnings(FitRanking ranking)
    {
        string[] warnings =
        [
            .. ranking.Warnings,
            .. from fit in ranking.Fits
               from warning in fit.Report.Warnings.Distinct()
               group fit.Name by warning into names
               select $"{(names.Count() == ranking.Fits.Count && names.Count() > 1 ? "All fits" : string.Join(", ", names))}: {names.Key}",
        ];
        return Html.Warnings(warnings);
    }

    /// <summary>The tests against other data have a table of their own, as one table of everything would not fit the page.</summary>
    private static string Table(FitRanking ranking)
    {
        static string Heading(RankingColumn column) => column.Heading.Replace("delta ", "Δ", StringComparison.Ordinal).Replace("-log", "−log", StringComparison.Ordinal);
        string Row(RankedFit fit, RankingColumn[] columns) =>
            $"<tr><td>{fit.Rank}</td><td>{Swatch(Colour.OfRank(fit.Rank))}{Escape(fit.Name)}</td><td>{Escape(fit.Report.Model)}</td>"
            + Each(columns, column => $"""<td class="number">{column.Text(fit)}</td>""") + "</tr>\n";
        string Section(string title, string introduction, RankingColumn[] columns) => columns.Length == 0 ? "" : $"""
            <h2>{title}</h2><p>{introduction}</p>
            <div class="scroll"><table><tr><th>#</th><th>Fit</th><th>Model</th>{Each(columns, column => $"""<th class="number">{Heading(column)}</th>""")}</tr>
            {Each(ranking.Fits, fit => Row(fit, columns))}</table></div>
            <dl>{Each(columns, column => $"<dt>{Heading(column)}</dt><dd>{Escape(column.Meaning)}</dd>")}</dl>
            """;

        RankingColumn[] shown = RankingColumn.Shown(ranking);
        return Section(
                "Ranking",
                "Lower is better. The ranking says which fit describes this scan's signal most economically; it does not show that a fit's anatomy is right. "
                + "Air in the mask counts against voxel-wise models, which pay for every voxel.",
                [.. shown.Except(RankingColumn.WhereMeasured)])
            + Section("Tests on unseen data", "Lower is better. These need no charge for fitted numbers, so they check the ranking.", [.. shown.Intersect(RankingColumn.WhereMeasured)]);
    }

    private static string Blocks(FitRanking ranking, SliceFigures figures, Scan? scan)
    {
        RankedFit[] withBlocks = [.. ranking.Fits.Where(fit => fit.Report.Blocks > 0)];
        if (withBlocks.Length == 0)
        {
            return "";
        }

        (float[] anatomy, string source) = Anatomy(ranking, scan);
        double brightest = Math.Max(Quantile.Of(Array.ConvertAll(ranking.Region.Voxels, voxel => anatomy[voxel]), 1 - Tail), float.Epsilon) * 1.2;
        return $"""
            <h2>Blocks over the anatomy</h2>
            <p>Each coloured outline is where the slice cuts a block, so blocks that miss these slices do not show. The thin white line is the mask; what reaches beyond it was not fitted to any data. The grey image is {source}.</p>
            <p class="note">Fibre direction: {Key(Colour.OfDirection(new(1, 0, 0)), "left–right")}{Key(Colour.OfDirection(new(0, 1, 0)), "anterior–posterior")}{Key(Colour.OfDirection(new(0, 0, 1)), "superior–inferior")} Oblique fibres mix these colours.</p>
            {Each(withBlocks, fit => $"<h3>{Label(fit)}: {fit.Report.Blocks:N0} block{(fit.Report.Blocks == 1 ? "" : "s")}</h3>{figures.Outlines(fit.Candidate.Load().Surfaces, anatomy, brightest)}")}
            """;
    }

    /// <summary>The mean of the lowest shell. Without the scan, the fit that follows it most closely is the next best thing.</summary>
    private static (float[] Volume, string Source) Anatomy(FitRanking ranking, Scan? scan)
    {
        Shell shell = ranking.Best.Gradients.Shells[0];
        string weighting = shell.IsUnweighted ? "b=0" : $"b={shell.B:F0}";
        var volume = new float[ranking.Region.Grid.VoxelCount];
        if (scan is not null)
        {
            IReadOnlyList<float[]> volumes = ranking.Best.Usable(scan).Image.Volumes;
            return ([.. Enumerable.Range(0, volume.Length).Select(voxel => shell.Volumes.Average(v => volumes[v][voxel]))], $"the scan's mean at {weighting}");
        }

        RankedFit closest = ranking.Fits.OrderBy(fit => fit.Report.Blocks > 0).ThenBy(fit => fit.Report.NegLogLikelihood).First();
        RegionValues predicted = closest.Candidate.Load().Predict(ranking.Best.Gradients.Select(shell.Volumes));
        for (int row = 0; row < predicted.Region.Count; row++)
        {
            volume[predicted.Region.Voxels[row]] = predicted[row].ToArray().Average();
        }

        return (volume, $"<b>not the scan</b>, which was not at hand, but the signal at {weighting} that {Escape(RankingText.Title(closest))} predicts inside the mask");
    }

    private static string BestModel(FitRanking ranking, SliceFigures figures) => ranking.Fits.Count(fit => fit.DeltaAicc is not null) < 2 ? "" : $"""
        <h2>Which fit is best where</h2>
        <p>Misfit alone would favour the model with the most numbers a voxel, so each voxel is also charged an equal share of its fit's AICc penalty.
        Lone voxels are mostly noise; a patch of one colour shows where that fit explains more than the others, or as much with fewer numbers.</p>
        <p class="note">{Each(ranking.Fits, fit => Key(Colour.OfRank(fit.Rank), $"{Label(fit)}: {fit.BestShare:0.0%}"))}{Key(Colour.Outside, "outside the mask")}</p>
        {figures.Map(ranking.BestModel, rank => Colour.OfRank((int)rank))}
        """;

    private static string Misfit(FitRanking ranking, SliceFigures figures)
    {
        int volumes = ranking.Best.Gradients.Count;
        float[] losses = [.. ranking.Fits.SelectMany(fit => fit.Candidate.VoxelNegLogLikelihood.Values)];

        // Under Gaussian noise a sample's -log L has this mean and a variance of 1/2. The scale reaches well beyond, so that a perfect fit never looks poor.
        double noise = Math.Log(ranking.Best.Report.Sigma) + Math.Log(Math.Tau * Math.E) / 2, spread = Math.Sqrt(0.5 / volumes);
        double low = Math.Min(Quantile.Of(losses, Tail) / volumes, noise - 3 * spread), high = Math.Max(Quantile.Of(losses, 1 - Tail) / volumes, noise + 8 * spread);
        string Maps(RankedFit fit) => figures.Map(fit.Candidate.VoxelNegLogLikelihood, loss => Colour.OnRamp((loss / volumes - low) / (high - low)));
        return $"""
            <h2>Where each fit misses</h2>
            <p>Each voxel's −log L per sample, on one colour scale for all fits, with no charge for fitted numbers. Even speckle is noise; a bright patch is signal that the fit does not explain.
            Noise alone gives about {noise:F2} where the signal is strong, and up to 0.48 less where it is faint, as at the edge of a phantom.</p>
            <div class="ramp"><span class="mark" style="left:{100 * (noise - low) / (high - low):F0}%">noise alone<br>▼</span><div style="background:linear-gradient(to right,{string.Join(',', Colour.Ramp)})"></div>
            <div><span>≤ {low:F2} (close)</span><span>≥ {high:F2} (poor)</span></div></div>
            {Each(ranking.Fits, fit => $"<h3>{Label(fit)}: mean {fit.Report.NegLogLikelihood / fit.Report.N:F3}</h3>{Maps(fit)}")}
            """;
    }

    private static string History(FitRanking ranking) => HistoryChart.Of(ranking) is { Length: > 0 } charts ? $"""
        <h2>The search's history</h2>
        <p>A solid line is a search, and a dashed line the score of a fit that has no search to show. Lower is better; the log scale magnifies the last small gains.</p>
        <p class="note">{Each(ranking.Fits.Where(fit => fit.Report.Aicc is not null), fit => Key(Colour.OfRank(fit.Rank), Label(fit)))}</p>
        {charts}
        """ : "";

    private static string Settings(FitRanking ranking)
    {
        static string Pairs(IReadOnlyDictionary<string, string> pairs) => pairs.Count == 0 ? "none" : Escape(string.Join(", ", pairs.Select(pair => $"{pair.Key} {pair.Value}")));
        static string Row(RankedFit fit) =>
            $"<tr><td>{Label(fit)}</td><td>{Pairs(fit.Report.Options)}</td><td>{Pairs(fit.Report.Choices)}</td>"
            + $"<td>{(fit.Report.SigmaSource == NoiseLevel.Given ? "given" : $"from the {Escape(fit.Report.SigmaSource)}")}</td><td>{fit.Report.Seed}</td>"
            + $"<td>{fit.Report.Seconds:F1} s{(fit.Report.StoppedEarly ? ", stopped early" : "")}</td><td>{Escape(fit.Report.BlockheadVersion)}</td></tr>\n";
        return $"""
            <h2>How the fits were made</h2>
            <div class="scroll"><table><tr><th>Fit</th><th>Options</th><th>Chosen by the fit</th><th>Sigma</th><th>Seed</th><th>Time</th><th>Version</th></tr>
            {Each(ranking.Fits, Row)}</table></div>
            """;
    }
}
