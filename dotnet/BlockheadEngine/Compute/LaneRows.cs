using System.Runtime.InteropServices;
using Blockhead.Imaging;

namespace Blockhead.Compute;

/// <summary>Moves a voxel's numbers into and out of one lane of a run of vectors.</summary>
internal static class LaneRows
{
    public static void Load(ReadOnlySpan<float> row, Span<Lanes> vectors, int lane)
    {
        Span<float> floats = MemoryMarshal.Cast<Lanes, float>(vectors);
        for (int i = 0; i < row.Length; i++)
        {
            floats[i * Lanes.Count + lane] = row[i];
        }
    }

    public static void Store(ReadOnlySpan<Lanes> vectors, int lane, Span<float> row)
    {
        ReadOnlySpan<float> floats = MemoryMarshal.Cast<Lanes, float>(vectors);
        for (int i = 0; i < row.Length; i++)
        {
            row[i] = floats[i * Lanes.Count + lane];
        }
    }

    /// <summary>Fills every lane from consecutive rows. Past the end, the last row repeats.</summary>
    public static void LoadGroup(RegionValues values, int firstRow, Span<Lanes> vectors)
    {
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            Load(values[Math.Min(firstRow + lane, values.Region.Count - 1)], vectors, lane);
        }
    }

    /// <summary>Calls <paramref name="work"/> with the first row of each group of lanes, and scratch space that belongs to its thread.</summary>
    public static void ForEachGroup(int rows, int scratchLength, ParallelOptions parallel, Action<int, AlignedLanes> work) =>
        Parallel.For(0, (rows + Lanes.Count - 1) / Lanes.Count, parallel, () => new AlignedLanes(scratchLength), (group, _, scratch) =>
        {
            work(group * Lanes.Count, scratch);
            return scratch;
        }, _ => { });
}
