using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>The label map: in each voxel that blocks fill at least half of, the number of the fascicle that fills most.</summary>
internal static class FascicleMap
{
    /// <param name="blocks">The field's, with their fascicles.</param>
    public static VoxelMap Of(IReadOnlyList<Block> blocks, BlockField field, ParallelOptions parallel)
    {
        float Label(int row)
        {
            Cell[] cells = [.. field.InRow(row)];
            return cells.Sum(cell => cell.Share) < 0.5 ? 0 : cells.GroupBy(cell => blocks[cell.Block].Fascicle).MaxBy(group => group.Sum(cell => cell.Share))!.Key;
        }

        var labels = new RegionValues(field.Region, 1);
        Parallel.For(0, labels.Values.Length, parallel, row => labels.Values[row] = Label(row));
        return new("fascicles", "Number of the fascicle that fills most of each voxel", labels);
    }
}
