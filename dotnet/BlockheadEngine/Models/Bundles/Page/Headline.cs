using Blockhead.Drawing;

namespace Blockhead.Models.Bundles.Page;

/// <summary>The verdict at the top of the page, and the look of a status everywhere on it.</summary>
internal static class Headline
{
    /// <summary>A head that is turned further than this from the image's axes may have a wrong header.</summary>
    private const double UsualDegrees = 45;

    /// <summary>From the best to the worst.</summary>
    public static IReadOnlyList<(string Name, string Meaning)> Statuses { get; } =
    [
        (Bundle.Found, "It lies in white matter whose fibres run its way."),
        (Bundle.Cut, "Part of it lies beyond the field of view. Its values describe only the part that is seen."),
        (Bundle.Doubtful, "The scan supports it poorly. Read the reason and look at it before you use its values."),
        (Bundle.NotFound, "It has no values."),
    ];

    public static string Of(BundleRecord record)
    {
        int Count(string status) => record.Bundles.Count(bundle => bundle.Status == status);
        (int total, int found) = (record.Bundles.Count, Count(Bundle.Found));
        string counts = record.Bundles is [var only] ? $"The bundle {Html.Escape(only.Name.Short)} is {only.Status}"
            : found == total ? $"All {total} bundles found"
            : $"{total} bundles: {string.Join(", ", Statuses.Where(status => Count(status.Name) > 0).Select(status => $"{Count(status.Name)} {status.Name}"))}";
        bool isPoor = record.Correlation < Verdicts.SoundCorrelation || 2 * (found + Count(Bundle.Cut)) < total;
        string mood = isPoor ? "poor" : found == total && record.InputWarnings.Count == 0 ? "good" : "mixed";
        return $"""
            <div class="verdict {mood}"><p>{counts}</p><p>{Atlas(record)}{Turn(record)}</p>
            {Cut(record)}</div>
            """;
    }

    public static string Badge(string status) => $"""<span class="status {status.Replace(' ', '-')}">{status}</span>""";

    /// <summary>The fit's warnings name those that are doubtful or not found, but not these.</summary>
    private static string Cut(BundleRecord record) => record.Bundles.Count > 1 && record.Bundles.Where(bundle => bundle.Status == Bundle.Cut).ToArray() is [_, ..] cut
        ? $"""<p class="note">Cut by the field of view: {string.Join(", ", cut.Select(bundle => $"{Html.Escape(bundle.Name.Short)} ({100 * bundle["seen"]:F0}% seen)"))}.</p>"""
        : "";

    private static string Atlas(BundleRecord record) => record.Atlas is null
        ? "No atlas was used: the given regions or streamlines define each bundle."
        : $"The atlas ({Html.FileName(record.Atlas)}) fits this head <b>{(record.Correlation >= Verdicts.SoundCorrelation ? "well" : "poorly")}</b>: "
            + $"its fibres correlate with the scan's at {record.Correlation:F2}, where under {Verdicts.SoundCorrelation} is poor.";

    private static string Turn(BundleRecord record)
    {
        double cosine = (record.HeadAxes.Row0.X + record.HeadAxes.Row1.Y + record.HeadAxes.Row2.Z - 1) / 2, degrees = double.RadiansToDegrees(Math.Acos(Math.Clamp(cosine, -1, 1)));
        return degrees > UsualDegrees ? $" <b>The head is turned by {degrees:F0}° from the image's axes.</b> Pictures and their letters follow the head." : "";
    }
}
