using System.Buffers;
using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>A sketch that copies the bricks its blocks touch, and draws on the copies.</summary>
internal sealed class SimdSketch(SimdCanvas canvas) : Sketch
{
    private readonly int[] slots = new int[canvas.Bricks.Count];
    private readonly List<int> touched = [], near = [], covered = [];
    private readonly List<(Block Block, int[] Bricks)> drawn = [];
    private readonly int pageLength = 1 + canvas.Scheme.Count;
    private readonly Coverage coverage = new();
    private readonly BlockSignal signal = canvas.NewSignal();
    private AlignedLanes pages = new(0);
    private double overhang;

    public override SimdCanvas Canvas => canvas;

    public override IReadOnlyList<int> Touched => touched;

    public ReadOnlySpan<Lanes> Sum(int brick) => slots[brick] == 0 ? canvas.Sum(brick) : pages.Row(slots[brick] - 1, pageLength)[1..];

    public override Lanes Fill(int brick) => slots[brick] == 0 ? canvas.Fill(brick) : pages[(slots[brick] - 1) * pageLength];

    public override Lanes MeanSum(int brick, int shell) => canvas.Scheme.Mean(Sum(brick), shell);

    public override SeedMoments Moments(int brick, Lanes byTarget, Lanes bySum) => SeedMoments.Of(canvas.Scheme, canvas.Targets(brick), Sum(brick), byTarget, bySum);

    public override Linearizer NewLinearizer() => new SimdLinearizer(this);

    public override void Clear()
    {
        touched.ForEach(brick => slots[brick] = 0);
        touched.Clear();
        drawn.Clear();
        (overhang, Effort) = (0, 0);
    }

    public override void Draw(Block block)
    {
        Paint(block, 1);
        drawn.Add((block, [.. covered]));
    }

    public override void Erase(Block block) => Paint(block, -1);

    public override int[][] Covered(IEnumerable<Edit> edits) => [.. edits.Select(edit => edit.New is null ? [] : drawn.FindLast(entry => ReferenceEquals(entry.Block, edit.New)).Bricks)];

    public override ImageChange ChangeOf(IEnumerable<Edit> edits)
    {
        Lanes[] changes = ArrayPool<Lanes>.Shared.Rent(touched.Count * pageLength);
        for (int slot = 0; slot < touched.Count; slot++)
        {
            Span<Lanes> page = pages.Row(slot, pageLength), change = changes.AsSpan(slot * pageLength, pageLength);
            ReadOnlySpan<Lanes> under = canvas.Sum(touched[slot]);
            change[0] = page[0] - canvas.Fill(touched[slot]);
            for (int j = 0; j < under.Length; j++)
            {
                change[1 + j] = page[1 + j] - under[j];
            }
        }

        return new Difference([.. touched], changes, overhang, Covered(edits));
    }

    public override void Replay(ImageChange imageChange)
    {
        var difference = (Difference)imageChange;
        overhang += difference.Overhang;
        for (int slot = 0; slot < difference.Bricks.Length; slot++)
        {
            Span<Lanes> page = Page(difference.Bricks[slot]), change = difference.Changes.AsSpan(slot * pageLength, pageLength);
            for (int j = 0; j < page.Length; j++)
            {
                page[j] += change[j];
            }
        }
    }

    public override double CostOfErasing(Block block)
    {
        canvas.Bricks.Near(canvas.SolidOf(block), near);
        double Loss() => near.Sum(brick => canvas.LossOf(brick, Sum(brick), Fill(brick)));
        double before = Loss();
        Erase(block);
        return Loss() - before;
    }

    public override double Improvement()
    {
        double improvement = -overhang;
        foreach (int brick in touched)
        {
            improvement += canvas.Loss(brick) - canvas.LossOf(brick, Sum(brick), Fill(brick));
        }

        return improvement;
    }

    public override double[] Commit()
    {
        var disturbances = new double[touched.Count];
        for (int slot = 0; slot < disturbances.Length; slot++)
        {
            disturbances[slot] = canvas.Replace(touched[slot], Sum(touched[slot]), Fill(touched[slot]));
        }

        return disturbances;
    }

    public override void Probe(Solid solid, Visitor visit)
    {
        canvas.Bricks.Near(solid, near);
        foreach (int brick in near)
        {
            if (solid.Cover(canvas.Bricks.Positions[brick], coverage, withSlopes: false))
            {
                visit(brick, coverage.Overlap, Fill(brick));
            }
        }
    }

    private void Paint(Block block, float sign)
    {
        Solid solid = canvas.SolidOf(block);
        canvas.Bricks.Near(solid, near);
        CountStroke(solid, near.Count);
        covered.Clear();
        Lanes inside = Lanes.Zero;
        foreach (int brick in near)
        {
            if (solid.Cover(canvas.Bricks.Positions[brick], coverage, withSlopes: false))
            {
                if (solid.FibreVaries || covered.Count == 0)
                {
                    signal.Set(block.Tissue, solid.FibreRas(coverage));
                }

                Span<Lanes> page = Page(brick);
                Lanes overlap = coverage.Overlap * sign;
                page[0] += overlap;
                signal.AddTo(page[1..], overlap);
                inside += coverage.Overlap;
                covered.Add(brick);
            }
        }

        overhang += sign * canvas.OverhangOf(block, Wide.Sum(inside)).Cost;
    }

    /// <summary>A brick's fill, then its sums.</summary>
    private Span<Lanes> Page(int brick)
    {
        if (slots[brick] == 0)
        {
            if (pages.Length == touched.Count * pageLength)
            {
                AlignedLanes full = pages;
                pages = new(Math.Min(2 * touched.Count + 64, slots.Length) * pageLength);
                full.Span.CopyTo(pages.Span);
            }

            Span<Lanes> page = pages.Row(touched.Count, pageLength);
            page[0] = canvas.Fill(brick);
            canvas.Sum(brick).CopyTo(page[1..]);
            touched.Add(brick);
            slots[brick] = touched.Count;
        }

        return pages.Row(slots[brick] - 1, pageLength);
    }

    /// <param name="Changes">For each of <paramref name="Bricks"/>, the change in the fill and then in the sums. The array is pooled.</param>
    private sealed record Difference(int[] Bricks, Lanes[] Changes, double Overhang, int[][] Covered) : ImageChange(Covered)
    {
        public override void Dispose() => ArrayPool<Lanes>.Shared.Return(Changes);
    }
}
