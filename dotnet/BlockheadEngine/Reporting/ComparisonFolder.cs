using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Blockhead.Comparison;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Reporting;

/// <summary>A ranking as files; docs/compare.md explains them.</summary>
internal static class ComparisonFolder
{
    public const string PageFile = "report.html", JsonFile = "ranking.json";

    private const string FormatName = "blockhead-comparison";
    private const int FormatVersion = 1;

    /// <summary>Refuses a target that <see cref="Save"/> would refuse. Call it before the work that is to be saved.</summary>
    public static void CheckTarget(string target, bool replace)
    {
        string? fault = IsPage(target) ? (Directory.Exists(target) ? "this is a folder, not a file" : File.Exists(target) && !replace ? "the file exists. Choose another name, or replace it with --force" : null)
            : HoldsComparison(target) ? (replace ? null : "the folder already holds a comparison. Choose another, or replace it with --force")
            : Directory.Exists(target) && Directory.EnumerateFiles(target).Any() ? "the folder is not empty, and does not hold a comparison. Choose a new or empty folder"
            : null;
        if (fault is not null)
        {
            throw new BadInputException($"{target}: {fault}.");
        }

        if (!IsPage(target) && !HoldsComparison(target))
        {
            new OutputFolder(target).Check(replace: false);
        }
    }

    /// <summary>Returns the path of the page. A target that ends in .html gets the page alone.</summary>
    /// <param name="replace">Allows an earlier comparison to be replaced, each file in one step.</param>
    public static string Save(FitRanking ranking, Scan? scan, string target, bool replace)
    {
        CheckTarget(target, replace);
        byte[] page = Encoding.UTF8.GetBytes(HtmlReport.Of(ranking, scan));
        if (IsPage(target))
        {
            OutputFile.Write(target, replace, stream => stream.Write(page));
            return target;
        }

        FitFile[] files =
        [
            new(PageFile, stream => stream.Write(page)),
            new(MapFormat.Nifti.FileOf(FitRanking.BestModelMap), stream => MapFormat.Nifti.Write(stream, ranking.BestModel, 0)),
            new("ranking.csv", stream => stream.Write(Encoding.UTF8.GetBytes(Csv(ranking)))),
            new(JsonFile, stream => stream.Write(Encoding.UTF8.GetBytes(Json(ranking) + "\n"))),
        ];
        if (replace && HoldsComparison(target))
        {
            Array.ForEach(files, file => OutputFile.Write(Path.Combine(target, file.Name), replace, file.Write));
        }
        else
        {
            new OutputFolder(target).Write(files, replace: false);
        }

        return Path.Combine(target, PageFile);
    }

    public static string Json(FitRanking ranking)
    {
        static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? number : null;
        JsonObject Row(RankedFit fit) => new(
        [
            new("rank", fit.Rank), new("name", fit.Name), new("folder", fit.Candidate.Folder), new("model", fit.Report.Model),
            .. RankingColumn.Of(ranking).Select(column => KeyValuePair.Create(column.Key, Number(column.Value(fit)))),
        ]);
        return new JsonObject
        {
            ["format"] = FormatName,
            ["version"] = FormatVersion,
            ["fits"] = new JsonArray([.. ranking.Fits.Select(Row)]),
            ["voxels"] = ranking.Region.Count,
            ["truthS0"] = Number(ranking.TruthS0),
            ["folds"] = ranking.Fits[0].HeldOut?.Folds,
            ["heldOutN"] = ranking.Fits[0].HeldOut?.N,
            ["warnings"] = new JsonArray([.. ranking.Warnings.Select(warning => (JsonNode)warning)]),
        }.ToJsonString(new() { WriteIndented = true, NewLine = "\n" });
    }

    private static string Csv(FitRanking ranking)
    {
        RankingColumn[] columns = RankingColumn.Of(ranking);
        string Row(RankedFit fit) => Table.CsvRow([$"{fit.Rank}", fit.Name, fit.Report.Model, .. columns.Select(column => column.Value(fit)?.ToString(CultureInfo.InvariantCulture) ?? "")]);
        return Table.CsvRow(["rank", "name", "model", .. columns.Select(column => column.Key)]) + string.Concat(ranking.Fits.Select(Row));
    }

    private static bool IsPage(string target) => target.EndsWith(".html", StringComparison.OrdinalIgnoreCase);

    private static bool HoldsComparison(string folder) =>
        Path.Combine(folder, JsonFile) is var path && File.Exists(path) && InputFile.Guard(path, () => File.ReadAllText(path)).Contains($"\"{FormatName}\"", StringComparison.Ordinal);
}
