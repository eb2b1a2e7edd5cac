using Blockhead.Fitting;
using Blockhead.Formats;

namespace Blockhead.Cohorts;

/// <summary>One scan of a cohort. A person with two sessions has two of these.</summary>
/// <param name="Name">Unique in the cohort, and safe as the name of a folder.</param>
/// <param name="Details">Its cells in the table, by heading: <c>subject</c>, and whatever else the source says of it.</param>
/// <param name="Options">The scan as <c>dwi</c>, and the options of <c>fit</c> without their dashes. Paths are full, and a repeated option is numbered as in <see cref="GuideInputs"/>.</param>
internal sealed record Subject(string Name, Dictionary<string, string> Details, Dictionary<string, string> Options)
{
    public const string IdColumn = "subject", SessionColumn = "session", ScanOption = "dwi";

    public static IReadOnlyList<string> FileOptions { get; } = [ScanOption, "bval", "bvec", "grad", "mask", "init", "tracts"];

    public string Model => Options.GetValueOrDefault("model", ModelCatalog.Default.Name);

    /// <summary>Why it cannot be fitted, where its source already shows that.</summary>
    public string? Fault { get; init; }

    /// <summary>The file that an option's value ends with, if any.</summary>
    public static string? FileIn(string option, string value) => FileOptions.Contains(option) || (option == "roi" && MarkupsFile.IsNamedAsOne(value)) ? value : GuideInputs.FileIn(option, value);
}
