using System.Globalization;
using System.Text;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Models;

namespace Blockhead.Cohorts;

/// <summary>Writes <c>results.csv</c> afresh from the saved fits, one fit at a time: a row for each of its model's main table, and at least one for each subject.</summary>
internal static class CohortTable
{
    /// <summary>Every cohort's table has these, in this place. Whatever else its models measure comes last.</summary>
    private static readonly string[] CommonColumns = ["fascicle", "blocks", "branch_of", "length", "volume", "fa", "md", "ad", "rd"];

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

    private static readonly string[] OwnColumns = ["status", .. CommonColumns, "fit", .. FitColumns.Select(column => column.Heading), "reason"];

    /// <summary>A subject whose fit turns out to be unreadable, or another than the one that was done, has its outcome changed.</summary>
    public static void Write(CohortFolder folder, IReadOnlyList<Subject> subjects, Outcome[] outcomes) => OutputFile.Write(folder.Table, replace: true, stream =>
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true);
        string[] further =
        [
            .. ModelCatalog.All.Where(model => subjects.Any(subject => subject.Model == model.Name)).SelectMany(model => model.MainTable?.Columns ?? [])
                .Concat(subjects.Where((_, index) => outcomes[index].Status == Status.Done).SelectMany(subject => ChosenColumns(folder, subject))).Except(CommonColumns),
        ];
        string[] details = Cohort.Columns(subjects), own = [.. OwnColumns, .. further.Select(heading => FreeHeading("result", heading, further, OwnColumns))];
        writer.Write(Table.CsvRow([.. details.Select(heading => FreeHeading("subject", heading, details, own)), .. own]));
        foreach ((int index, Subject subject) in subjects.Index())
        {
            (string[] fit, Dictionary<string, string>[] rows) = ([.. Enumerable.Repeat("", FitColumns.Length + 1)], []);
            try
            {
                (fit, rows) = outcomes[index].Status == Status.Done ? Results(folder, subject, outcomes[index].Key) : (fit, rows);
            }
            catch (BadInputException error)
            {
                outcomes[index] = Outcome.Failure(error);
            }

            foreach (Dictionary<string, string> row in rows.DefaultIfEmpty([]))
            {
                writer.Write(Table.CsvRow(
                    [.. Cells(subject.Details, details), outcomes[index].Status.ToString().ToLowerInvariant(), .. Cells(row, CommonColumns), .. fit, outcomes[index].Reason, .. Cells(row, further)]));
            }
        }
    });

    /// <summary>The columns of a model that samples images depend on the options, so they are read from its table. A fault is met again with the rows.</summary>
    private static string[] ChosenColumns(CohortFolder folder, Subject subject)
    {
        try
        {
            return ModelCatalog.Find(subject.Model) is { MainTable: var (name, columns) } model && model.Takes.HasFlag(GuideKinds.Samples)
                ? Read(Path.Combine(folder.FitOf(subject), Table.FileOf(name)), columns).Headings
                : [];
        }
        catch (BadInputException)
        {
            return [];
        }
    }

    private static IEnumerable<string> Cells(Dictionary<string, string> row, string[] headings) => headings.Select(heading => row.GetValueOrDefault(heading, ""));

    private static (string[] Fit, Dictionary<string, string>[] Rows) Results(CohortFolder folder, Subject subject, string? key)
    {
        if (folder.ReportOf(subject) is not { } report || report.Inputs[FitKey.Input] != key)
        {
            throw new BadInputException($"{folder.FitOf(subject)}: the fit was removed or replaced while this batch ran.");
        }

        return (
            [CohortFolder.RelativeFit(subject), .. FitColumns.Select(column => Convert.ToString(column.Value(report), CultureInfo.InvariantCulture) ?? "")],
            ModelCatalog.Find(report.Model).MainTable is var (name, columns) && report.Files.Contains(Table.FileOf(name)) ? Rows(Read(Path.Combine(folder.FitOf(subject), Table.FileOf(name)), columns)) : []);
    }

    private static Sheet Read(string path, IEnumerable<string> columns) => Sheet.Read(path, cells => !columns.Except(cells).Any(), [])
        ?? throw new BadInputException($"{path}: the columns are not those that were saved. Delete the file to have the subject fitted again.");

    private static Dictionary<string, string>[] Rows(Sheet sheet) =>
        [.. sheet.Rows.Select(row => sheet.Headings.Zip(row.Cells).DistinctBy(cell => cell.First).ToDictionary(cell => cell.First, cell => SheetNumbers.WithPoint(cell.Second)))];

    /// <summary>A source or a model may have its own <c>status</c> or <c>volume</c>.</summary>
    private static string FreeHeading(string prefix, string heading, string[] fellows, string[] taken)
    {
        string free = heading;
        while (taken.Contains(free, StringComparer.OrdinalIgnoreCase) || (free != heading && fellows.Contains(free)))
        {
            free = $"{prefix}_{free}";
        }

        return free;
    }
}
