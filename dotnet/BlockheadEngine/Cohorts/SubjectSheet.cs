using System.Text;
using System.Text.RegularExpressions;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Formats.Dicom;

namespace Blockhead.Cohorts;

/// <summary>A CSV with a row for each scan. A fault in the identifiers refuses the sheet; one in another cell fails that row alone.</summary>
internal static partial class SubjectSheet
{
    /// <summary>Leaves room in a file name for the endings of checkpoints and partial files.</summary>
    private const int LongestName = 160;

    private static readonly string[] IdHeadings = [Subject.IdColumn, "participant-id", "subject-id", "participant", "id"];
    private static readonly string[] OptionColumns = [.. Subject.FileOptions, "bvec-norms", "label", "segment", "roi", "sigma"];

    /// <summary>A cell of one side sets aside the command line's options of the other.</summary>
    private static readonly (string One, string Other)[] Rivals = [("grad", "bval"), ("grad", "bvec"), ("init", "tracts"), ("label", "segment")];

    public static List<Subject> Read(string path, IReadOnlyDictionary<string, string> shared, ICollection<string> warnings)
    {
        if (path.Length > 0 && !Path.Exists(path))
        {
            throw new BadInputException($"{path}: there is no such file or folder.");
        }

        Sheet sheet = Sheet.Read(path, cells => cells.Select(Role).Contains(Subject.ScanOption) && cells.Select(Role).Intersect(IdHeadings).Any(), warnings)
            ?? throw new BadInputException($"{path}: no line has the headings 'subject' and 'dwi', between commas, semicolons or tabs.");
        string[] roles = [.. sheet.Headings.Select(Role)];
        if (roles.Where(role => role.Length > 0).CountBy(role => role).FirstOrDefault(role => role.Value > 1).Key is { } twice)
        {
            throw new BadInputException($"{path}: there are two columns named {NumberText.Quote(twice)}.");
        }

        int id = Array.IndexOf(roles, IdHeadings.FirstOrDefault(roles.Contains) ?? throw new BadInputException($"{path}: there is no column 'subject'."));
        int session = Array.IndexOf(roles, Subject.SessionColumn);
        var numbers = new SheetNumbers(commaIsDecimal: sheet.Delimiter == ";");
        (int Index, bool IsNumeric)[] carried =
        [
            .. from index in Enumerable.Range(0, roles.Length)
               where index != id && index != session && roles[index].Length > 0 && !OptionColumns.Contains(roles[index])
               select (index, numbers.AreNumbers(sheet.Rows.Select(row => row.Cells[index]))),
        ];

        string home = Path.GetDirectoryName(Path.GetFullPath(path))!;
        var lines = new Dictionary<string, long>(StringComparer.OrdinalIgnoreCase);
        List<Subject> subjects = [];
        foreach ((long line, string[] cells) in sheet.Rows.Where(row => !(id == 0 && row.Cells[0].StartsWith('#'))))
        {
            string name = NameOf(cells[id], session < 0 ? "" : cells[session], $"{path}: line {line}");
            if (!lines.TryAdd(name, line))
            {
                throw new BadInputException($"{path}: lines {lines[name]} and {line} are both for '{name}' (capitals do not count). Give each its own subject, or add a column 'session'.");
            }

            var details = new Dictionary<string, string> { [Subject.IdColumn] = cells[id] };
            if (session >= 0)
            {
                details[Subject.SessionColumn] = cells[session];
            }

            foreach ((int index, bool isNumeric) in carried)
            {
                details[sheet.Headings[index]] = isNumeric ? SheetNumbers.WithPoint(cells[index]) : cells[index];
            }

            try
            {
                subjects.Add(new(name, details, OptionsOf(roles.Zip(cells), shared, numbers, home)));
            }
            catch (BadInputException error)
            {
                subjects.Add(new(name, details, []) { Fault = $"{path}: line {line}: {error.Message}" });
            }
        }

        return subjects.Count > 0 ? subjects : throw new BadInputException($"{path}: there are headings, but no subjects.");
    }

    private static string Role(string heading) => heading.TrimStart('#', ' ').ToLowerInvariant().Replace('_', '-').Replace(' ', '-') switch
    {
        "bvals" => "bval",
        "bvecs" => "bvec",
        "session-id" => Subject.SessionColumn,
        var role => role,
    };

    private static string NameOf(string id, string session, string place)
    {
        string name = Sheet.IsMissing(session) ? id : $"{id}_{(session.StartsWith("ses-", StringComparison.Ordinal) ? "" : "ses-")}{session}";
        return id.Length == 0 ? throw new BadInputException($"{place} has no subject.")
            : Unsafe().IsMatch(name) || Encoding.UTF8.GetByteCount(name) > LongestName
                ? throw new BadInputException($"{place}: {NumberText.Quote(name)} cannot name a folder on every system. Use up to {LongestName} letters, digits, hyphens and underscores.")
                : name;
    }

    private static Dictionary<string, string> OptionsOf(IEnumerable<(string Role, string Text)> cells, IReadOnlyDictionary<string, string> shared, SheetNumbers numbers, string home)
    {
        Dictionary<string, string> own = cells.Where(cell => (OptionColumns.Contains(cell.Role) || cell.Role == DicomScan.SeriesKey) && !Sheet.IsMissing(cell.Text)).ToDictionary(cell => cell.Role, cell => cell.Role switch
        {
            "sigma" => numbers.Number(cell.Role, cell.Text),
            "label" => SheetNumbers.Labels(cell.Text),
            "roi" when !MarkupsFile.IsNamedAsOne(cell.Text) => SheetNumbers.Corners(cell.Text),
            "bvec-norms" => cell.Text.ToLowerInvariant(),
            "segment" or DicomScan.SeriesKey => cell.Text,
            _ => Locate(cell.Text, home),
        });
        bool IsSetAside(string option) => own.ContainsKey(option) || own.Keys.Any(key => Rivals.Contains((key, option)) || Rivals.Contains((option, key)));
        string scan = own.GetValueOrDefault(Subject.ScanOption) ?? throw new BadInputException("The cell 'dwi' is empty.");

        // Beside an image, a series is only a note. So the column is carried into the table as well.
        bool Applies(string option) => option != DicomScan.SeriesKey || DicomFiles.At(scan) is not null;
        return new(own.Concat(shared.Where(option => !IsSetAside(GuideInputs.OptionOf(option.Key)))).Where(option => Applies(option.Key)));
    }

    /// <summary>A sheet from Windows has backslashes.</summary>
    private static string Locate(string cell, string home)
    {
        string path = cell is ['~', '/' or '\\', ..] ? Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) + cell[1..] : cell;
        return Path.GetFullPath(Path.Exists(Path.GetFullPath(path, home)) ? path : path.Replace('\\', '/'), home);
    }

    [GeneratedRegex(@"[/\\:*?""<>|\p{C}]|^\.|\.$|^(con|prn|aux|nul|com[1-9]|lpt[1-9])(\.|$)", RegexOptions.IgnoreCase)]
    private static partial Regex Unsafe();
}
