using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>A box with its own axes, which are the rows of <paramref name="axes"/>.</summary>
internal readonly struct OrientedBox(Vec3 center, Mat3 axes, Vec3 half)
{
    private readonly Vector3 at = center.ToSingle(), x = axes.Row0.ToSingle(), y = axes.Row1.ToSingle(), z = axes.Row2.ToSingle(), sides = half.ToSingle();

    /// <summary>Whether any of the points is within a margin of the box.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HoldsAny(in WideVec3 points, float margin)
    {
        var gap = new WideVec3(points.X - at.X, points.Y - at.Y, points.Z - at.Z);
        return AnyPositive(margin - Max(Abs(gap.Dot(x)) - sides.X, Max(Abs(gap.Dot(y)) - sides.Y, Abs(gap.Dot(z)) - sides.Z)));
    }

    /// <summary>One bit for each of sixteen world-aligned boxes that no face of either box separates from this one.</summary>
    public ulong MayTouch(in WideVec3 centers, in WideVec3 halves)
    {
        var gap = new WideVec3(centers.X - at.X, centers.Y - at.Y, centers.Z - at.Z);
        Vector3 absX = Vector3.Abs(x), absY = Vector3.Abs(y), absZ = Vector3.Abs(z), reach = sides.X * absX + sides.Y * absY + sides.Z * absZ;
        Lanes byWorld = Max(Abs(gap.X) - halves.X - reach.X, Max(Abs(gap.Y) - halves.Y - reach.Y, Abs(gap.Z) - halves.Z - reach.Z));
        Lanes byOwn = Max(Abs(gap.Dot(x)) - halves.Dot(absX) - sides.X, Max(Abs(gap.Dot(y)) - halves.Dot(absY) - sides.Y, Abs(gap.Dot(z)) - halves.Dot(absZ) - sides.Z));
        return Vector512.LessThan(Max(byWorld, byOwn), Lanes.Zero).ExtractMostSignificantBits();
    }
}

/// <summary>World-aligned boxes, gathered sixteen at a time into larger ones, level by level.</summary>
internal sealed class BoxTree
{
    private readonly List<(WideVec3[] Centers, WideVec3[] Halves, int Count)> levels = [];

    /// <param name="boxes">Neighbours in the list should be neighbours in space.</param>
    public BoxTree((Vec3 Low, Vec3 High)[] boxes)
    {
        do
        {
            int groups = (boxes.Length + Count - 1) / Count;
            WideVec3[] centers = new WideVec3[groups], halves = new WideVec3[groups];
            for (int box = 0; box < boxes.Length; box++)
            {
                centers[box / Count].SetLane(box % Count, 0.5 * (boxes[box].Low + boxes[box].High));
                halves[box / Count].SetLane(box % Count, 0.5 * (boxes[box].High - boxes[box].Low));
            }

            levels.Add((centers, halves, boxes.Length));
            boxes = [.. boxes.Chunk(Count).Select(group => group.Aggregate((a, b) => (Vec3.Min(a.Low, b.Low), Vec3.Max(a.High, b.High))))];
        }
        while (boxes.Length > 1);
    }

    /// <summary>Adds, in order, the boxes that may touch the probe.</summary>
    public void Search(in OrientedBox probe, List<int> found) => Search(probe, levels.Count - 1, 0, found);

    private void Search(in OrientedBox probe, int level, int group, List<int> found)
    {
        (WideVec3[] centers, WideVec3[] halves, int count) = levels[level];
        ulong present = (1UL << Math.Min(Count, count - group * Count)) - 1;
        for (ulong hits = probe.MayTouch(centers[group], halves[group]) & present; hits != 0; hits &= hits - 1)
        {
            int box = group * Count + BitOperations.TrailingZeroCount(hits);
            if (level == 0)
            {
                found.Add(box);
            }
            else
            {
                Search(probe, level - 1, box, found);
            }
        }
    }
}
