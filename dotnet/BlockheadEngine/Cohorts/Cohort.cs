using System.Text.RegularExpressions;
using Blockhead.Fitting;

namespace Blockhead.Cohorts;

/// <summary>Takes a BIDS folder or a sheet to the subjects that are to be fitted.</summary>
internal static partial class Cohort
{
    /// <param name="shared">The options for all subjects. A path in them may have placeholders.</param>
    /// <param name="conditions">A subject must have one of the values that are named for each column.</param>
    public static List<Subject> Read(string source, IReadOnlyDictionary<string, string> shared, IEnumerable<(string Column, string Value)> conditions, ICollection<string> warnings)
    {
        List<Subject> all = Directory.Exists(source) ? BidsFolder.Read(source, shared, warnings) : SubjectSheet.Read(source, shared, warnings);
        List<Subject> chosen = Choose(source, all, conditions);
        foreach ((string key, string value) in shared)
        {
            if (Subject.FileIn(key, value) is not { } pattern)
            {
                continue;
            }

            string option = GuideInputs.OptionOf(key);
            if (!File.Exists(pattern) && !Placeholder().IsMatch(pattern))
            {
                throw new BadInputException($"--{option} {pattern}: there is no such file. For a file of each subject's own, put {{subject}} in the path.");
            }

            if (!File.Exists(pattern) && Placeholder().Matches(pattern).FirstOrDefault(match => all.All(subject => Value(subject, match.Groups[1].Value) is null)) is { } unknown)
            {
                throw new BadInputException($"--{option}: no subject has a value for {unknown.Value}. There are {{name}}, {string.Join(", ", Columns(all).Select(column => $"{{{column}}}"))}.");
            }

            chosen = [.. chosen.Select(subject => subject.Options.GetValueOrDefault(key) == value ? Fill(subject, key, pattern) : subject)];
        }

        Subject[] unmasked = [.. chosen.Where(subject => subject.Fault is null && !subject.Options.ContainsKey("mask") && !subject.Options.ContainsKey("roi"))];
        if (unmasked.Length > 0 && chosen.Any(subject => subject.Options.ContainsKey("mask")))
        {
            warnings.Add($"Some scans have a mask, but these have none, so their whole brain or foreground is fitted: {Some(unmasked.Select(subject => subject.Name))}.");
        }

        return chosen;
    }

    public static string[] Columns(IEnumerable<Subject> subjects) => [.. subjects.SelectMany(subject => subject.Details.Keys).Distinct()];

    /// <summary>The start of a list that may be long.</summary>
    public static string Some(IEnumerable<string> names)
    {
        const int Most = 8;
        string[] all = [.. names];
        return string.Join(", ", all.Take(Most)) + (all.Length > Most ? $" and {all.Length - Most} more" : "");
    }

    private static List<Subject> Choose(string source, List<Subject> all, IEnumerable<(string Column, string Value)> conditions)
    {
        static bool Has(Subject subject, string column, string wanted) => Value(subject, column) is { } value
            && (value == wanted || (column == Subject.IdColumn && value == $"sub-{wanted}") || (column == Subject.SessionColumn && value == $"ses-{wanted}"));

        IEnumerable<Subject> chosen = all;
        foreach (IGrouping<string, string> values in conditions.GroupBy(condition => condition.Column.ToLowerInvariant(), condition => condition.Value))
        {
            if (values.FirstOrDefault(value => !all.Any(subject => Has(subject, values.Key, value))) is { } absent)
            {
                string[] present = [.. all.Select(subject => Value(subject, values.Key)).OfType<string>().Distinct()];
                throw new BadInputException($"{source}: no scan has the {values.Key} '{absent}'. "
                    + (present.Length > 0 ? $"The values are {Some(present)}." : $"The columns are {string.Join(", ", Columns(all))}."));
            }

            chosen = chosen.Where(subject => values.Any(value => Has(subject, values.Key, value)));
        }

        return chosen.Any() ? [.. chosen] : throw new BadInputException($"{source}: no scan meets all the conditions of --participant and --where.");
    }

    private static Subject Fill(Subject subject, string key, string pattern)
    {
        string? lacking = null;
        string path = File.Exists(pattern) ? pattern : Placeholder().Replace(pattern, match => Value(subject, match.Groups[1].Value) ?? (lacking = match.Value));

        // Filled in, a region may turn out to be numbers and no file.
        string filled = subject.Options[key][..^pattern.Length] + path;
        return subject with
        {
            Options = new(subject.Options) { [key] = Subject.FileIn(key, filled) is null ? filled : filled[..^path.Length] + Path.GetFullPath(path) },
            Fault = subject.Fault ?? (lacking is null ? null : $"--{GuideInputs.OptionOf(key)} needs {lacking}, which this scan does not have."),
        };
    }

    private static string? Value(Subject subject, string column)
    {
        string? Cell(string heading) => subject.Details.FirstOrDefault(cell => cell.Key.Equals(heading, StringComparison.OrdinalIgnoreCase) && cell.Value.Length > 0).Value;
        string? Label(string heading) => Cell(heading) is { } text && text.StartsWith(column + "-", StringComparison.Ordinal) ? text[(column.Length + 1)..] : Cell(heading);
        return column == "name" ? subject.Name : Cell(column) ?? column switch
        {
            "sub" => Label(Subject.IdColumn),
            "ses" => Label(Subject.SessionColumn),
            _ => null,
        };
    }

    [GeneratedRegex(@"\{([^{}/\\]+)\}")]
    private static partial Regex Placeholder();
}
