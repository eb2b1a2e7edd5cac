using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>
/// A region cut into bricks of sixteen nearby voxels, one voxel a lane. The cuts are a k-d tree in world space,
/// so they do not depend on the order in which the scan was stored, and the tree finds the bricks near a solid.
/// </summary>
internal sealed class Bricks
{
    // Spare lanes of the last brick lie where no block reaches.
    private const float FarAway = 1e6f;

    private readonly List<Node> nodes = [];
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
        rows = [.. Enumerable.Range(0, region.Count)];
        Cut(centers, 0, region.Count, 0.5 * (edges.Column(0).Abs() + edges.Column(1).Abs() + edges.Column(2).Abs()), new long[region.Count]);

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

    /// <summary>Half the sides of the box around the region, mm.</summary>
    public Vec3 Reach => nodes[0].Half;

    /// <summary>The rows of the region that a brick's lanes hold.</summary>
    public ReadOnlySpan<int> Rows(int brick) => rows.AsSpan(brick * Wide.Count, Math.Min(Wide.Count, rows.Length - brick * Wide.Count));

    /// <summary>Lists, in order, the bricks that a solid may touch.</summary>
    public void Near(Solid solid, List<int> found)
    {
        found.Clear();
        for (int at = 0, brick = 0; at < nodes.Count;)
        {
            Node node = nodes[at];
            bool touches = solid.MayTouch(node.Center, node.Half);
            if (touches && node.Bricks > 1)
            {
                at++;
                continue;
            }

            if (touches)
            {
                found.Add(brick);
            }

            // A subtree with n leaves has 2n - 1 nodes.
            at += 2 * node.Bricks - 1;
            brick += node.Bricks;
        }
    }

    /// <summary>Lays values out as [brick][column], taking the given columns in order.</summary>
    public Lanes[] Pack(RegionValues values, int[] columns, double scale)
    {
        var packed = new Lanes[Count * columns.Length];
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

    public RegionValues Unpack(Lanes[] packed, int[] columns, double scale)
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

    private void Cut(Vec3[] centers, int start, int count, Vec3 voxelHalf, long[] keys)
    {
        (Vec3 low, Vec3 high) = Extent(new ArraySegment<int>(rows, start, count).Select(row => centers[row]));
        int bricks = (count + Wide.Count - 1) / Wide.Count;
        Vec3 half = 0.5 * (high - low);
        nodes.Add(new(0.5 * (low + high), half + voxelHalf, bricks));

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
            int first = bricks / 2 * Wide.Count;
            Cut(centers, start, first, voxelHalf, keys);
            Cut(centers, start + first, count - first, voxelHalf, keys);
        }
    }

    private readonly record struct Node(Vec3 Center, Vec3 Half, int Bricks);
}
