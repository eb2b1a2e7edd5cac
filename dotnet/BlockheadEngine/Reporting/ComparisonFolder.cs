using System.Globalization;
using System.Text;
using System.Text.Json;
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
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes, new() { Indented = true, NewLine = "\n" }))
        {
            void Number(string name, double? value)
            {
                if (value is { } number && double.IsFinite(number))
                {
                    json.WriteNumber(name, number);
                }
                else
                {
                    json.WriteNull(name);
                }
            }

            json.WriteStartObject();
            json.WriteString("format", FormatName);
            json.WriteNumber("version", FormatVersion);
            json.WriteStartArray("fits");
            foreach (RankedFit fit in ranking.Fits)
            {
                json.WriteStartObject();
                json.WriteNumber("rank", fit.Rank);
                json.WriteString("name", fit.Name);
                json.WriteString("folder", fit.Candidate.Folder);
                json.WriteString("model", fit.Report.Model);
                Array.ForEach(RankingColumn.Of(ranking), column => Number(column.Key, column.Value(fit)));
                json.WriteEndObject();
            }

            json.WriteEndArray();
            Number("voxels", ranking.Region.Count);
            Number("truthS0", ranking.TruthS0);
            Number("folds", ranking.Fits[0].HeldOut?.Folds);
            Number("heldOutN", ranking.Fits[0].HeldOut?.N);
            json.WriteStartArray("warnings");
            ranking.Warnings.ToList().ForEach(json.WriteStringValue);
            json.WriteEndArray();
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.ToArray());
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
