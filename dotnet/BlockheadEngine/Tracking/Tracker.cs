using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Tracking;

/// <summary>Follows a field of peaks both ways from its seeds, by the midpoint rule. Nothing is random.</summary>
internal static class Tracker
{
    private const int MostSeedVoxels = 2000;

    // Lengths are in voxel widths.
    private const double Step = 0.5, Shortest = 5, LongestEachWay = 250;

    /// <summary>A streamline that comes this near its seed again, heading the same way, has closed a loop.</summary>
    private const double LoopGap = 2;

    /// <summary>Streamlines in RAS mm from voxel centres throughout the field, in the order of their seeds.</summary>
    public static IReadOnlyList<Vec3[]> Track(PeakField field, ParallelOptions parallel) =>
        Track(field, [.. EvenSpread.Of(Array.FindAll(field.TissueRows, row => field.SeedDirections(row).Any()), MostSeedVoxels).Select(row => (row, field.CenterRas(row)))], parallel);

    /// <param name="seeds">Points, each with the row of the voxel that holds it.</param>
    public static IReadOnlyList<Vec3[]> Track(PeakField field, (int Row, Vec3 Ras)[] seeds, ParallelOptions parallel)
    {
        var found = new Vec3[seeds.Length][][];
        Parallel.For(0, seeds.Length, parallel, n => found[n] = [.. field.SeedDirections(seeds[n].Row).Select(direction => Through(field, seeds[n].Ras, direction))]);
        return [.. found.SelectMany(lines => lines).Where(line => (line.Length - 1) * Step >= Shortest)];
    }

    private static Vec3[] Through(PeakField field, Vec3 seed, Vec3 direction)
    {
        (List<Vec3> ahead, bool closed) = Follow(field, seed, direction);
        List<Vec3> behind = closed ? [] : Follow(field, seed, -direction).Points;
        behind.Reverse();
        return [.. behind, seed, .. ahead];
    }

    private static (List<Vec3> Points, bool Closed) Follow(PeakField field, Vec3 seed, Vec3 start)
    {
        double width = Math.Cbrt(field.Grid.VoxelVolume), step = Step * width;
        var points = new List<Vec3>();
        (Vec3 point, Vec3 heading) = (seed, start);
        while (points.Count * Step < LongestEachWay)
        {
            Vec3 middle = field.Direction(point + step / 2 * heading, heading);
            point += step * middle;
            heading = field.Direction(point, middle);
            if (heading == Vec3.Zero)
            {
                break;
            }

            points.Add(point);
            if (points.Count * Step > 3 * LoopGap && (point - seed).Length < LoopGap * width && heading.Dot(start) > 0)
            {
                return (points, true);
            }
        }

        return (points, false);
    }
}
