using System.Runtime.InteropServices;
using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;
using Blockhead.Models.Blocks.Search;

namespace Blockhead.Models.Blocks;

/// <summary>Has the device sum a block's equations, in one request.</summary>
internal sealed class GpuLinearizer(GpuSketch sketch) : Linearizer(sketch)
{
    private readonly GpuSketch sketch = sketch;

    protected override void Accumulate(Solid solid, List<int> near, double byFibre, double stiffness, BlockSums sums)
    {
        var focus = new Footprint(solid, [.. near], sketch.Canvas.Sigma);
        var terms = TermSet.For(sums.Geometry, solid.FibreVaries);
        ReadOnlySpan<Lanes> rows = sketch.Canvas.Batcher.Submit(batch => batch.Linearize(focus, terms, (float)byFibre, (float)Math.Max(stiffness, 0), sketch.Lay));
        for (int index = 0; index < near.Count; index++)
        {
            for (int lane = 0; lane < Wide.Count; lane++)
            {
                sums.Equations.Cost += (double)rows[2 * index][lane] - rows[2 * index + 1][lane];
            }
        }

        terms.Deliver(MemoryMarshal.Cast<Lanes, float>(rows[(2 * near.Count)..]), sums);
    }
}
