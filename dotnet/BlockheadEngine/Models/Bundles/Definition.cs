using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>What a bundle is meant to be: example lines in the head's RAS mm, all running the same way. All that follows is the same wherever they came from.</summary>
/// <param name="Source">"atlas", "regions" or "streamlines".</param>
/// <param name="Lines">A line's points were equally spaced where it was defined, so a share of the way through them is the same place in every head.</param>
internal sealed record Definition(BundleName Name, string Source, Vec3[][] Lines)
{
    /// <summary>In mm, between points.</summary>
    public const double Step = 2;

    /// <summary>Beyond so many, more lines change no value.</summary>
    public const int MostLines = 1000;

    private const int ComparedPoints = 12, SmoothingPasses = 6;

    /// <summary>The way that its lines run, in words. Those of an atlas are described in the atlas, so that they read the same in every head.</summary>
    public Course Course { get; init; } = Course.Of(Span(Lines), Name.Side);

    /// <summary>For each point, the factor by which placing the atlas has swollen the tissue there. Null for lines that were defined in this head.</summary>
    public double[][]? Swells { get; init; }

    /// <summary>Why there are no lines, where there are none.</summary>
    public string Lack { get; init; } = "";

    public static bool IsUsable(Vec3[] line) => Polyline.Length(line) is >= 2 * Step and <= Polyline.Longest;

    /// <summary>Evenly spaced and smooth, and all running one way: as <paramref name="like"/> does, or else towards the right, front or top, whichever the bundle runs along most.</summary>
    public static Vec3[][] Tidied(IReadOnlyList<Vec3[]> given, Vec3? like = null)
    {
        int[] usable = [.. Enumerable.Range(0, given.Count).Where(line => IsUsable(given[line]))];
        Vec3[][] lines = [.. EvenSpread.Of(usable, MostLines).Select(line => Polyline.Smoothed(Polyline.Resampled(given[line], Step), SmoothingPasses))];
        Vec3[] reference = lines.Length == 0 ? [] : Middle([lines.OrderBy(line => line.Length).ElementAt(lines.Length / 2)], ComparedPoints);
        for (int round = 0; round < 2 && lines.Length > 0; round++, reference = Middle(lines, ComparedPoints))
        {
            double Distance(Vec3[] line, bool reversed) => reference.Select((point, n) => (point - Polyline.At(line, Math.Abs((reversed ? 1 : 0) - n / (ComparedPoints - 1.0)))).Length).Sum();
            Array.ForEach(Array.FindAll(lines, line => Distance(line, reversed: true) < Distance(line, reversed: false)), Array.Reverse);
        }

        Vec3 course = Span(lines);
        if (course.Dot(like ?? Mat3.Identity[MainAxis(course)]) < 0)
        {
            Array.ForEach(lines, Array.Reverse);
        }

        return lines;
    }

    /// <summary>From the lines' mean start to their mean end.</summary>
    public static Vec3 Span(Vec3[][] lines) => lines.Aggregate(Vec3.Zero, (sum, line) => sum + (line[^1] - line[0]) / lines.Length);

    /// <summary>The mean line.</summary>
    private static Vec3[] Middle(Vec3[][] lines, int points) =>
        [.. Enumerable.Range(0, points).Select(point => lines.Aggregate(Vec3.Zero, (sum, line) => sum + Polyline.At(line, point / (points - 1.0)) / lines.Length))];

    private static int MainAxis(Vec3 course) => Enumerable.Range(0, 3).MaxBy(axis => Math.Abs(course[axis]));
}
