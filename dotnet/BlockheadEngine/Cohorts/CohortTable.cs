using System.Globalization;
using System.Text;
using Blockhead.Fitting;

namespace Blockhead.Cohorts;

/// <summary>Writes <c>results.csv</c> afresh from the saved fits, one fit at a time: a row for each fascicle, and at least one for each subject.</summary>
internal static class CohortTable
{
    private const string FascicleFile = "fascicles.csv";

    private static readonly string[] FascicleColumns = ["fascicle", "blocks", "branch_of", "length", "volume", "fa", "md", "ad", "rd"];

    private static readonly (string Heading, Func<FitReport, object?> Value)[] FitColumns =
    [
        ("model", report => report.Model),
        ("voxels", report => report.Voxels),
        ("region_source", report => report.RegionSource),
        ("sigma", report => report.Sigma),
        ("sigma_source", report => report.SigmaSource),
        ("k", report => report.K),
        ("aicc", report => report.Aicc),
        ("aicc_gain", report => report.AiccGain),
        ("stopped_early", report => report.StoppedEarly ? "true" : "false"),
        ("device", report => report.Device),
        ("version", report => report.BlockheadVersion),
        ("warnings", report => string.Join(' ', report.Warnings)),
    ];

    private static readonly string[] OwnColumns = ["status", .. FascicleColumns, "fit", .. FitColumns.Select(column => column.Heading), "reason"];

    /// <summary>A subject whose fit turns out to be unreadable, or another than the one that was done, has its outcome changed.</summary>
    public static void Write(CohortFolder folder, IReadOnlyList<Subject> subjects, Outcome[] outcomes) => OutputFile.Write(folder.Table, replace: true, stream =>
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
        void WriteRow(IEnumerable<string> cells) => writer.WriteLine(string.Join(',', cells.Select(Quoted)));

        string[] details = Cohort.Columns(subjects);
        WriteRow([.. details.Select(heading => FreeHeading(heading, details)), .. OwnColumns]);
        foreach ((int index, Subject subject) in subjects.Index())
        {
            List<string[]> results = [];
            try
            {
                results = outcomes[index].Status == Status.Done ? Results(folder, subject, outcomes[index].Key) : [];
            }
            catch (BadInputException error)
            {
                outcomes[index] = Outcome.Failure(error);
            }

            foreach (string[] cells in results.DefaultIfEmpty(Blank(OwnColumns.Length - 2)))
            {
                WriteRow([.. details.Select(heading => subject.Details.GetValueOrDefault(heading, "")), outcomes[index].Status.ToString().ToLowerInvariant(), .. cells, outcomes[index].Reason]);
            }
        }
    });

    private static List<string[]> Results(CohortFolder folder, Subject subject, string? key)
    {
        if (folder.ReportOf(subject) is not { } report || report.Inputs[FitKey.Input] != key)
        {
            throw new BadInputException($"{folder.FitOf(subject)}: the fit was removed or replaced while this batch ran.");
        }

        string[] fit = [CohortFolder.RelativeFit(subject), .. FitColumns.Select(column => Convert.ToString(column.Value(report), CultureInfo.InvariantCulture) ?? "")];
        IEnumerable<string[]> fascicles = report.Files.Contains(FascicleFile) ? Fascicles(Path.Combine(folder.FitOf(subject), FascicleFile)) : [];
        return [.. fascicles.DefaultIfEmpty(Blank(FascicleColumns.Length)).Select(string[] (fascicle) => [.. fascicle, .. fit])];
    }

    private static IEnumerable<string[]> Fascicles(string path)
    {
        Sheet sheet = Sheet.Read(path, cells => !FascicleColumns.Except(cells).Any(), [])
            ?? throw new BadInputException($"{path}: the columns are not those that were saved. Delete the file to have the subject fitted again.");
        return sheet.Rows.Select(string[] (row) => [.. FascicleColumns.Select(heading => SheetNumbers.WithPoint(row.Cells[Array.IndexOf(sheet.Headings, heading)]))]);
    }

    /// <summary>A source may have its own <c>status</c> or <c>volume</c>.</summary>
    private static string FreeHeading(string heading, string[] details)
    {
        string free = heading;
        while (OwnColumns.Contains(free, StringComparer.OrdinalIgnoreCase) || (free != heading && details.Contains(free)))
        {
            free = $"subject_{free}";
        }

        return free;
    }

    private static string[] Blank(int count) => [.. Enumerable.Repeat("", count)];

    /// <summary>A row stays on one line, for the sake of grep and awk.</summary>
    private static string Quoted(string cell) =>
        cell.AsSpan().ContainsAny(",\"\r\n") ? $"\"{cell.ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
}
