using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>The label map: in each voxel that blocks fill at least half of, the number of the fascicle that fills most.</summary>
internal static class FascicleMap
{
    public static VoxelMap Of(IReadOnlyList<Block> blocks, Region region, ParallelOptions parallel)
    {
        var field = new BlockField(blocks, region, parallel);
        float Label(int row)
        {
            Cell[] cells = [.. field.InRow(row)];
            return cells.Sum(cell => cell.Share) < 0.5 ? 0 : cells.GroupBy(cell => blocks[cell.Block].Fascicle).MaxBy(group => group.Sum(cell => cell.Share))!.Key;
        }

        return new("fascicles", "Number of the fascicle that fills most of each voxel", new(region, 1, [.. Enumerable.Range(0, region.Count).Select(Label)]));
    }
}
