using System.Text.RegularExpressions;

namespace Blockhead.Formats.Dicom;

/// <summary>What a run of dcm2niix left, and the rule by which one series of it is the scan. It opens no image, so a client need send none.</summary>
/// <param name="Status">The program's exit status.</param>
/// <param name="Paths">Of its files, which are named by series number, in a folder for each series' UID.</param>
internal sealed partial record Conversion(int Status, string Log, IReadOnlyList<string> Paths, FileSource Files)
{
    /// <summary>A sidecar of this name marks the series of the one file that the user gave.</summary>
    public const string GivenStem = "given";

    // dcm2niix's exit statuses.
    private const int NoImages = 2, SomeFailed = 8, IncompleteVolumes = 10;

    /// <summary>A whole visit has dozens of series that are of no use.</summary>
    private const int MostUnusableListed = 12;

    /// <summary>What the log says went wrong, as a sentence. It ends before any path, which may hold a patient's name.</summary>
    private string Complaint =>
        Log.Split('\n').Where(line => line.StartsWith("Error", StringComparison.Ordinal)).Prepend(MissingImages().Match(Log).Value)
            .Select(line => PathOnwards().Replace(line, "").TrimEnd('\r', ' ', '.', ':')).FirstOrDefault(line => line.Length > 0) is { } first
            ? $" It said: {NumberText.Quote(first, first.Length)}."
            : "";

    /// <param name="name">What messages call the DICOM files.</param>
    /// <param name="wanted">A series' number or description. Without it, the given file's series or the only diffusion series is taken.</param>
    /// <param name="hasTable">Whether the user brings a gradient table, as for files that an anonymiser has stripped of theirs.</param>
    public DicomSeries Choose(string name, string? wanted, bool hasTable, ICollection<string> warnings)
    {
        DicomSeries[] all = Status is 0 or SomeFailed or IncompleteVolumes ? Series() : [];
        if (all.Length == 0)
        {
            throw new BadInputException(Status is 0 or NoImages
                ? $"{name}: dcm2niix found no image in the DICOM files."
                : $"{name}: dcm2niix failed, with status {Status}.{Complaint} Check that the export is complete, or try a newer dcm2niix.");
        }

        string? given = Paths.Where(path => Path.GetFileName(path).StartsWith(GivenStem, StringComparison.Ordinal)).Select(Path.GetDirectoryName).FirstOrDefault();
        DicomSeries[] asked = wanted is not null ? Matching(all, wanted.Trim()) : Array.FindAll(all, series => given is null || Path.GetDirectoryName(series.Stem) == given);
        DicomSeries[] usable = Array.FindAll(asked, series => series.IsUsable);
        string? doubt = Status == 0 ? null : "dcm2niix could not convert all of the DICOM files, so a series or some volumes may be missing.";
        if ((usable is [] && hasTable ? asked : usable) is [var chosen])
        {
            if (doubt is not null)
            {
                warnings.Add($"{name}: {doubt}");
            }

            return chosen;
        }

        DicomSeries[] others = Array.FindAll(all, series => series.IsUsable);
        string choose = $"Choose one with {Files.OptionPrefix}series, by its number or description";
        string fault = usable.Length > 1 ? $"there are {usable.Length} diffusion series{(wanted is null ? "" : $" for {NumberText.Quote(wanted)}")}. {choose}: {List(usable)}."
            : others.Length == 0 ? $"there is no diffusion series with at least {Imaging.Scan.FewestDirections} gradient directions. There {(all.Length == 1 ? "is" : "are")}: {List(all, MostUnusableListed)}."
            : asked.Length > 0 ? $"series {List(asked, MostUnusableListed)} cannot be fitted. {choose}: {List(others)}."
            : $"{(wanted is null ? "this file's series was not converted" : $"there is no series {NumberText.Quote(wanted)}")}. {choose}: {List(others)}.";
        throw new BadInputException($"{name}: {fault}{(doubt is null ? "" : $" {doubt}{Complaint}")}");
    }

    /// <summary>The closest kind of match that there is. A number is never looked for within a description, which may hold a b-value.</summary>
    private static DicomSeries[] Matching(DicomSeries[] all, string wanted)
    {
        // Some versions of dcm2niix write a description's spaces as underscores.
        static string Plain(string text) => text.Replace('_', ' ').ToUpperInvariant();
        Predicate<DicomSeries>[] tests =
        [
            series => series.Label == wanted,
            series => series.Number.TrimStart('0') == wanted.TrimStart('0'),
            series => Plain(series.Description) == Plain(wanted),
            series => NumberText.TryParse(wanted) is null && Plain(series.Description).Contains(Plain(wanted), StringComparison.Ordinal),
        ];
        return tests.Select(test => Array.FindAll(all, test)).FirstOrDefault(found => found.Length > 0, []);
    }

    private static string List(DicomSeries[] series, int most = int.MaxValue) => string.Join("; ", series.Take(most)) + (series.Length > most ? $"; and {series.Length - most} more" : "");

    [GeneratedRegex(@"^.*missing images.*$", RegexOptions.IgnoreCase | RegexOptions.Multiline)]
    private static partial Regex MissingImages();

    [GeneratedRegex(@"\S*[/\\].*")]
    private static partial Regex PathOnwards();

    /// <summary>By number. Two visits may share one, and then get ".1" and ".2".</summary>
    private DicomSeries[] Series() =>
    [
        .. Paths.Where(path => path.EndsWith(".nii", StringComparison.Ordinal)).Order(StringComparer.Ordinal)
            .Select(path => new DicomSeries(ImageFile.Stem(path), Files)).GroupBy(series => series.Label)
            .SelectMany(same => same.Select((series, index) => same.Count() == 1 ? series : series with { Label = $"{series.Label}.{index + 1}" }))
            .OrderBy(series => NumberText.TryParse(series.Number)),
    ];
}
