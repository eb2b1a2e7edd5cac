using System.Numerics;
using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>
/// A region cut into bricks of sixteen nearby voxels, one voxel a lane. The cuts are a k-d tree in world space,
/// so they do not depend on the order in which the scan was stored.
/// </summary>
internal sealed class Bricks
{
    // Spare lanes of the last brick lie where no block reaches.
    private const float FarAway = 1e6f;

    private static readonly ConditionalWeakTable<Region, Bricks> Known = [];

    private readonly BoxTree tree;
    private readonly int[] rows;

    public Bricks(Region region)
    {
        Region = region;
        Count = (region.Count + Wide.Count - 1) / Wide.Count;
        Vec3[] centers = [.. region.Voxels.Select(region.Grid.CenterRas)];
        (Vec3 low, Vec3 high) = Extent(centers);
        OriginRas = 0.5 * (low + high);
        for (int row = 0; row < centers.Length; row++)
        {
            centers[row] -= OriginRas;
        }

        Mat3 edges = region.Grid.VoxelToRas;
        VoxelSide = Math.Cbrt(region.Grid.VoxelVolume);
        LongestStep = Math.Sqrt((edges * edges.Transposed()).SymmetricEigen().Values.X);
        Vec3 voxelHalf = 0.5 * (edges.Column(0).Abs() + edges.Column(1).Abs() + edges.Column(2).Abs());
        Reach = 0.5 * (high - low) + voxelHalf;
        rows = [.. Enumerable.Range(0, region.Count)];
        Cut(centers, 0, region.Count, new long[region.Count]);
        tree = new([.. rows.Chunk(Wide.Count).Select(brick => Extent(brick.Select(row => centers[row]))).Select(box => (box.Low - voxelHalf, box.High + voxelHalf))]);

        Positions = new WideVec3[Count];
        for (int slot = 0; slot < Count * Wide.Count; slot++)
        {
            Vec3 center = slot < rows.Length ? centers[rows[slot]] : new(FarAway, FarAway, FarAway);
            Positions[slot / Wide.Count].SetLane(slot % Wide.Count, center);
        }
    }

    public Region Region { get; }

    public int Count { get; }

    /// <summary>The middle of the region. Single precision is enough for positions measured from here.</summary>
    public Vec3 OriginRas { get; }

    /// <summary>Voxel centres in mm from <see cref="OriginRas"/>.</summary>
    public WideVec3[] Positions { get; }

    /// <summary>The side of a cube with a voxel's volume, mm.</summary>
    public double VoxelSide { get; }

    /// <summary>The most that one step in voxel indices can be, in mm, in any direction.</summary>
    public double LongestStep { get; }

    /// <summary>Half the sides of the box around the region, mm.</summary>
    public Vec3 Reach { get; }

    /// <summary>Cut once for each region, however often it is searched, drawn and measured.</summary>
    public static Bricks Of(Region region) => Known.GetValue(region, key => new(key));

    /// <summary>The rows of the region that a brick's lanes hold.</summary>
    public ReadOnlySpan<int> Rows(int brick) => rows.AsSpan(brick * Wide.Count, Math.Min(Wide.Count, rows.Length - brick * Wide.Count));

    /// <summary>Lists, in order, the bricks that a solid may touch.</summary>
    public void Near(Solid solid, List<int> found)
    {
        found.Clear();
        tree.Search(solid.Bounds, found);
    }

    /// <summary>Lays values out as [brick][column], taking the given columns in order.</summary>
    public AlignedLanes Pack(RegionValues values, int[] columns, double scale)
    {
        var packed = new AlignedLanes(Count * columns.Length);
        for (int slot = 0; slot < rows.Length; slot++)
        {
            Span<float> row = values[rows[slot]];
            for (int column = 0; column < columns.Length; column++)
            {
                Wide.Lane(ref packed[slot / Wide.Count * columns.Length + column], slot % Wide.Count) = (float)(scale * row[columns[column]]);
            }
        }

        return packed;
    }

    public RegionValues Unpack(AlignedLanes packed, int[] columns, double scale)
    {
        var values = new RegionValues(Region, columns.Length);
        for (int slot = 0; slot < rows.Length; slot++)
        {
            Span<float> row = values[rows[slot]];
            for (int column = 0; column < columns.Length; column++)
            {
                row[columns[column]] = (float)(scale * Wide.Lane(ref packed[slot / Wide.Count * columns.Length + column], slot % Wide.Count));
            }
        }

        return values;
    }

    private static (Vec3 Low, Vec3 High) Extent(IEnumerable<Vec3> points)
    {
        Vec3 low = new(double.MaxValue, double.MaxValue, double.MaxValue), high = -low;
        foreach (Vec3 point in points)
        {
            (low, high) = (Vec3.Min(low, point), Vec3.Max(high, point));
        }

        return (low, high);
    }

    private void Cut(Vec3[] centers, int start, int count, long[] keys)
    {
        (Vec3 low, Vec3 high) = Extent(new ArraySegment<int>(rows, start, count).Select(row => centers[row]));
        int bricks = (count + Wide.Count - 1) / Wide.Count;
        Vec3 half = 0.5 * (high - low);

        // The slack and the rounding keep a header's last digits from deciding ties.
        int axis = half.X >= 0.999 * Math.Max(half.Y, half.Z) ? 0 : half.Y >= 0.999 * half.Z ? 1 : 2;
        for (int slot = start; slot < start + count; slot++)
        {
            Vec3 steps = 16 / VoxelSide * (centers[rows[slot]] - low);
            keys[slot] = ((long)(steps[axis] + 0.37) << 40) + ((long)(steps[(axis + 1) % 3] + 0.37) << 20) + (long)(steps[(axis + 2) % 3] + 0.37);
        }

        Array.Sort(keys, rows, start, count);
        if (bricks > 1)
        {
            // Cutting between the tree's groups keeps each group compact.
            int group = 1 << (BitOperations.Log2((uint)bricks - 1) / 4 * 4), first = (bricks + group - 1) / group / 2 * group * Wide.Count;
            Cut(centers, start, first, keys);
            Cut(centers, start + first, count - first, keys);
        }
    }
}
