using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>A line through two or more evenly spaced points.</summary>
internal sealed class CenterLine
{
    // The standard deviation, in points, of the window that smooths a shift.
    private const double Smoothing = 2.5;

    private readonly Vec3[] points, tangents;

    // The points from the first, with the last repeated to fill its lanes.
    private readonly WideVec3[] offsets;

    /// <summary>Resamples a path of some length at about <paramref name="spacing"/> mm.</summary>
    public CenterLine(IReadOnlyList<Vec3> path, double spacing)
    {
        double[] along = new double[path.Count];
        for (int index = 1; index < path.Count; index++)
        {
            along[index] = along[index - 1] + (path[index] - path[index - 1]).Length;
        }

        points = new Vec3[Math.Max(1, (int)Math.Round(along[^1] / spacing)) + 1];
        Spacing = along[^1] / (points.Length - 1);
        for (int point = 0, end = 1; point < points.Length; point++)
        {
            while (end < path.Count - 1 && along[end] < point * Spacing)
            {
                end++;
            }

            points[point] = path[end - 1] + (point * Spacing - along[end - 1]) * (path[end] - path[end - 1]).Unit();
        }

        tangents = [.. points.Select((_, point) => (points[Math.Min(point + 1, points.Length - 1)] - points[Math.Max(point - 1, 0)]).Unit())];
        offsets = new WideVec3[(points.Length + Wide.Count - 1) / Wide.Count];
        for (int slot = 0; slot < offsets.Length * Wide.Count; slot++)
        {
            offsets[slot / Wide.Count].SetLane(slot % Wide.Count, points[Math.Min(slot, points.Length - 1)] - points[0]);
        }
    }

    public IReadOnlyList<Vec3> Points => points;

    public IReadOnlyList<Vec3> Tangents => tangents;

    public double Spacing { get; }

    public static CenterLine AxisOf(Block block, double spacing) =>
        new([.. Enumerable.Range(-16, 33).Select(step => block.PointAt(new(step * block.Size.X / 32, 0, 0)))], Math.Max(spacing, block.Size.X / 1000));

    public int Nearest(Vec3 position)
    {
        var at = new WideVec3(position - points[0]);
        Lanes least = Wide.Of(float.MaxValue), group = Lanes.Zero;
        for (int index = 0; index < offsets.Length; index++)
        {
            var gap = new WideVec3(offsets[index].X - at.X, offsets[index].Y - at.Y, offsets[index].Z - at.Z);
            group = Wide.IfGreater(least, gap.Dot(gap), Wide.Of(index), group);
            least = Wide.Min(least, gap.Dot(gap));
        }

        int lane = Wide.LaneOfLeast(least);
        return Math.Min((int)group[lane] * Wide.Count + lane, points.Length - 1);
    }

    /// <summary>Whether a position is within <paramref name="reach"/> mm of the line, with a direction within so many degrees of the line's there.</summary>
    public bool Fits(Vec3 position, Vec3 direction, double reach, double degrees)
    {
        int point = Nearest(position);
        return (position - points[point]).Length <= reach && Math.Abs(direction.Dot(tangents[point])) >= double.CosPi(degrees / 180);
    }

    /// <summary>Moved sideways to the middle of some weighted positions, and smoothed. A stretch with none beside it stays.</summary>
    public CenterLine Centered(IEnumerable<(Vec3 Position, double Weight)> masses, double spacing)
    {
        var moments = new Vec3[points.Length];
        double[] weights = new double[points.Length];
        foreach ((Vec3 position, double weight) in masses)
        {
            int point = Nearest(position);
            Vec3 gap = position - points[point];
            moments[point] += weight * (gap - gap.Dot(tangents[point]) * tangents[point]);
            weights[point] += weight;
        }

        double inertia = 0.02 * weights.Average() + double.Epsilon;
        Vec3 Shifted(Vec3 position, int point)
        {
            (Vec3 moment, double weight) = (Vec3.Zero, inertia);
            for (int other = Math.Max(0, point - (int)(3 * Smoothing)); other < Math.Min(points.Length, point + 1 + (int)(3 * Smoothing)); other++)
            {
                double window = Math.Exp(-0.5 * Math.Pow((other - point) / Smoothing, 2));
                (moment, weight) = (moment + window * moments[other], weight + window * weights[other]);
            }

            return position + moment / weight;
        }

        Vec3[] moved = [.. points.Select(Shifted)];
        return new([.. moved.Select((position, point) => point == 0 || point == moved.Length - 1 ? position : (moved[point - 1] + 2 * position + moved[point + 1]) / 4)], spacing);
    }

    /// <summary>Running towards the right, the front or the top, whichever its ends differ in most, so that profiles of two fits line up.</summary>
    public CenterLine Oriented()
    {
        Vec3 span = points[^1] - points[0];
        return span[Enumerable.Range(0, 3).MaxBy(axis => Math.Abs(span[axis]))] < 0 ? new([.. Enumerable.Reverse(points)], Spacing) : this;
    }
}
