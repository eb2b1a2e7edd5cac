using Blockhead.Compute;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>Many blocks drawn on a region's bricks.</summary>
/// <param name="Sum">Σ overlap·signal, as [brick][column].</param>
/// <param name="Fill">Σ overlap, by brick.</param>
internal sealed record Painting(AlignedLanes Sum, Lanes[] Fill)
{
    public static Painting Of(IEnumerable<Solid> solids, Bricks bricks, int columns, Func<BlockSignal> newSignal, ParallelOptions parallel)
    {
        var near = new List<Solid>?[bricks.Count];
        var found = new List<int>();
        foreach (Solid solid in solids)
        {
            bricks.Near(solid, found);
            found.ForEach(brick => (near[brick] ??= []).Add(solid));
        }

        var painting = new Painting(new(bricks.Count * columns), new Lanes[bricks.Count]);
        Parallel.For(0, bricks.Count, parallel, () => (Signal: newSignal(), Coverage: new Coverage()), (brick, _, buffers) =>
        {
            foreach (Solid solid in near[brick] ?? [])
            {
                if (solid.Cover(bricks.Positions[brick], buffers.Coverage, withSlopes: false))
                {
                    buffers.Signal.Set(solid.Block.Tissue, solid.FibreRas(buffers.Coverage));
                    buffers.Signal.AddTo(painting.Sum.Row(brick, columns), buffers.Coverage.Overlap);
                    painting.Fill[brick] += buffers.Coverage.Overlap;
                }
            }

            return buffers;
        }, _ => { });
        return painting;
    }
}
