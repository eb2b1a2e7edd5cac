using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Thesis;

/// <summary>
/// Drops curves that follow a longer one (§3.2.3). Two curves differ by the mean of those distances from the shorter's points
/// to the longer that are above a threshold.
/// </summary>
internal static class Culling
{
    // In voxel sides. The thesis gives these in mm, for voxels of 1 mm.
    private const double Threshold = 0.2, LeastDifference = 0.75;

    /// <param name="curves">Each of at least two points, evenly spaced.</param>
    /// <returns>The longest first.</returns>
    public static List<Vec3[]> Cull(IEnumerable<Vec3[]> curves, double voxelSide, CancellationToken stop)
    {
        List<Curve> kept = [];
        foreach (Vec3[] points in curves.OrderByDescending(points => points.Length).TakeWhile(_ => !stop.IsCancellationRequested))
        {
            if (!kept.Exists(longer => longer.IsFollowedBy(points, voxelSide)))
            {
                kept.Add(new(points));
            }
        }

        return [.. kept.Select(curve => curve.Points)];
    }

    private sealed class Curve
    {
        private readonly WideVec3[] starts, chords;

        public Curve(Vec3[] points)
        {
            Points = points;
            starts = new WideVec3[(points.Length + Count - 2) / Count];
            chords = new WideVec3[starts.Length];
            for (int slot = 0; slot < starts.Length * Count; slot++)
            {
                int segment = Math.Min(slot, points.Length - 2);
                starts[slot / Count].SetLane(slot % Count, points[segment]);
                chords[slot / Count].SetLane(slot % Count, points[segment + 1] - points[segment]);
            }
        }

        public Vec3[] Points { get; }

        public bool IsFollowedBy(Vec3[] other, double voxelSide)
        {
            (double sum, int counted) = (0, 0);

            // Past this sum no later point can bring the mean down far enough.
            for (int index = 0; index < other.Length && sum <= LeastDifference * other.Length; index++)
            {
                double distance = DistanceTo(new(other[index])) / voxelSide;
                (sum, counted) = distance > Threshold ? (sum + distance, counted + 1) : (sum, counted);
            }

            return sum <= LeastDifference * counted;
        }

        private float DistanceTo(WideVec3 point)
        {
            Lanes nearest = Of(float.MaxValue);
            for (int index = 0; index < starts.Length; index++)
            {
                WideVec3 chord = chords[index], gap = new(point.X - starts[index].X, point.Y - starts[index].Y, point.Z - starts[index].Z);
                Lanes along = -Clamp(gap.Dot(chord) / Max(chord.Dot(chord), 1e-12f), 0, 1);
                gap = new(MulAdd(along, chord.X, gap.X), MulAdd(along, chord.Y, gap.Y), MulAdd(along, chord.Z, gap.Z));
                nearest = Min(nearest, gap.Dot(gap));
            }

            return MathF.Sqrt(nearest[LaneOfLeast(nearest)]);
        }
    }
}
