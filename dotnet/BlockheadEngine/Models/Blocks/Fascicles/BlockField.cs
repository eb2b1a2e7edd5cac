using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>The part of a block in the region's <paramref name="Row"/>th voxel: the share that it fills, its centroid and its fibre direction.</summary>
internal readonly record struct Cell(int Block, int Row, double Share, Vec3 Position, Vec3 Fibre);

/// <summary>Blocks cut into cells on the region's grid, to be looked up by block or by voxel. Blocks count from 0.</summary>
internal sealed class BlockField
{
    private static readonly Vec3[] Octants = [.. Enumerable.Range(0, 8).Select(bits => 0.5 * new Vec3(bits & 1, bits >> 1 & 1, bits >> 2) - new Vec3(0.25, 0.25, 0.25))];

    private readonly int[] rowOfVoxel, firstOfRow;
    private readonly Cell[][] byBlock;
    private readonly Cell[] byRow;
    private readonly int[][] touching;
    private readonly double[] volumePerShare;
    private readonly Mat3 rasToVoxel;

    public BlockField(IReadOnlyList<Block> blocks, Region region, ParallelOptions parallel)
    {
        (Blocks, Region, rasToVoxel, Spacing) = (blocks, region, region.Grid.VoxelToRas.Inverse(), Math.Cbrt(region.Grid.VoxelVolume));
        rowOfVoxel = new int[Grid.VoxelCount];
        Array.Fill(rowOfVoxel, -1);
        for (int row = 0; row < region.Count; row++)
        {
            rowOfVoxel[region.Voxels[row]] = row;
        }

        (byBlock, volumePerShare, touching) = (new Cell[blocks.Count][], new double[blocks.Count], new int[blocks.Count][]);
        Parallel.For(0, blocks.Count, parallel, Cut);
        byRow = [.. byBlock.SelectMany(cells => cells).OrderBy(cell => cell.Row)];
        firstOfRow = new int[region.Count + 1];
        for (int row = 0, next = 0; row < region.Count; row++)
        {
            while (next < byRow.Length && byRow[next].Row == row)
            {
                next++;
            }

            firstOfRow[row + 1] = next;
        }
    }

    public IReadOnlyList<Block> Blocks { get; }

    public Region Region { get; }

    /// <summary>The side of a cube as large as a voxel, in mm: the unit of every distance that the linker sets.</summary>
    public double Spacing { get; }

    private VoxelGrid Grid => Region.Grid;

    public Cell[] Of(int block) => byBlock[block];

    public ReadOnlySpan<Cell> InRow(int row) => byRow.AsSpan(firstOfRow[row]..firstOfRow[row + 1]);

    /// <summary>Empty outside the region.</summary>
    public ReadOnlySpan<Cell> InVoxel(int i, int j, int k) => RowOf(i, j, k) is >= 0 and int row ? InRow(row) : [];

    public Vec3 ToVoxel(Vec3 ras) => rasToVoxel * (ras - Grid.OriginRas);

    public bool InRegion(Vec3 ras) => ToVoxel(ras) is var voxel && RowOf((int)Math.Round(voxel.X), (int)Math.Round(voxel.Y), (int)Math.Round(voxel.Z)) >= 0;

    /// <summary>In mm³. A block's cells add up to its exact volume if it lies within the region.</summary>
    public double VolumeOf(in Cell cell) => cell.Share * volumePerShare[cell.Block];

    /// <summary>The blocks around this one's cells, in order, once <see cref="FindTouching"/> has run.</summary>
    public int[] Touching(int block) => touching[block];

    public void FindTouching(ParallelOptions parallel) => Parallel.For(0, Blocks.Count, parallel, block =>
    {
        HashSet<int> found = [];
        foreach (int row in byBlock[block].Where(cell => cell.Share > 0.1).SelectMany(RowsAround).Distinct())
        {
            foreach (ref readonly Cell cell in InRow(row))
            {
                found.Add(cell.Block);
            }
        }

        touching[block] = [.. found.Order()];
    });

    /// <summary>The rows of this cell's voxel and of those that share a face with it.</summary>
    public int[] RowsAround(Cell cell)
    {
        (int i, int j, int k) = Grid.Locate(Region.Voxels[cell.Row]);
        return Array.FindAll([cell.Row, RowOf(i - 1, j, k), RowOf(i + 1, j, k), RowOf(i, j - 1, k), RowOf(i, j + 1, k), RowOf(i, j, k - 1), RowOf(i, j, k + 1)], row => row >= 0);
    }

    private int RowOf(int i, int j, int k) => Grid.Contains(i, j, k) ? rowOfVoxel[Grid.IndexOf(i, j, k)] : -1;

    private void Cut(int index)
    {
        Block block = Blocks[index];
        (Vec3 center, Mat3 axes, Vec3 half) = block.Hull();
        Vec3 middle = ToVoxel(center), reach = half.X * (rasToVoxel * axes.Row0).Abs() + half.Y * (rasToVoxel * axes.Row1).Abs() + half.Z * (rasToVoxel * axes.Row2).Abs();
        Vec3 low = middle - reach, high = middle + reach, first = Vec3.Max(low, Vec3.Zero), last = Vec3.Min(high, new(Grid.SizeI - 1, Grid.SizeJ - 1, Grid.SizeK - 1));
        Vec3[] offsets = [.. Octants.Select(octant => Grid.VoxelToRas * octant)];
        double radius = 2 * offsets.Max(offset => offset.Length), total = 0;
        List<Cell> cells = [];
        for (int k = (int)first.Z; k < last.Z + 1; k++)
        {
            for (int j = (int)first.Y; j < last.Y + 1; j++)
            {
                for (int i = (int)first.X; i < last.X + 1; i++)
                {
                    (double share, Vec3 position) = Sample(block, Grid.ToRas(new(i, j, k)), offsets, radius);
                    total += share;
                    if (share > 0 && RowOf(i, j, k) is >= 0 and int row)
                    {
                        cells.Add(new(index, row, share, position, block.FibreAt(block.PlaceOf(position))));
                    }
                }
            }
        }

        // Sampling blurs the faces. The true volume corrects that, unless the grid cuts the block short.
        bool whole = (first - low).Length + (high - last).Length < 0.5;
        (byBlock[index], volumePerShare[index]) = ([.. cells], whole && total > 0 ? block.Volume / total : Math.Min(Grid.VoxelVolume, block.Volume / total));
    }

    private (double Share, Vec3 Position) Sample(Block block, Vec3 center, Vec3[] offsets, double radius)
    {
        double depth = block.DepthAt(block.PlaceOf(center)), sum = 0;
        if (Math.Abs(depth) > radius)
        {
            return (depth > 0 ? 1 : 0, center);
        }

        Vec3 moment = Vec3.Zero;
        foreach (Vec3 offset in offsets)
        {
            double inside = Math.Clamp(0.5 + 2 * block.DepthAt(block.PlaceOf(center + offset)) / Spacing, 0, 1);
            (sum, moment) = (sum + inside, moment + inside * offset);
        }

        return (sum / offsets.Length, sum > 0 ? center + moment / sum : center);
    }
}
