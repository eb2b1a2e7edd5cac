using System.Buffers;
using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>Tracing paper over the canvas: blocks are drawn and rubbed out here, and only the bricks they touch are copied.</summary>
internal sealed class Sketch(Canvas canvas)
{
    private readonly int[] slots = new int[canvas.Bricks.Count];
    private readonly List<int> touched = [], near = [], covered = [];
    private readonly List<(Block Block, int[] Bricks)> drawn = [];
    private readonly int pageLength = 1 + canvas.Scheme.Count;
    private readonly Coverage coverage = new();
    private readonly BlockSignal signal = canvas.NewSignal();
    private AlignedLanes pages = new(0);
    private double overhang;

    public Canvas Canvas => canvas;

    public IReadOnlyList<int> Touched => touched;

    /// <summary>Roughly, the bricks worked on since the sketch was cleared.</summary>
    public long Effort { get; set; }

    public ReadOnlySpan<Lanes> Sum(int brick) => slots[brick] == 0 ? canvas.Sum(brick) : pages.Row(slots[brick] - 1, pageLength)[1..];

    public Lanes Fill(int brick) => slots[brick] == 0 ? canvas.Fill(brick) : pages[(slots[brick] - 1) * pageLength];

    public void Clear()
    {
        touched.ForEach(brick => slots[brick] = 0);
        touched.Clear();
        drawn.Clear();
        (overhang, Effort) = (0, 0);
    }

    public void Draw(Block block)
    {
        Paint(block, 1);
        drawn.Add((block, [.. covered]));
    }

    public void Erase(Block block) => Paint(block, -1);

    /// <summary>The bricks that each edit's new block overlapped when it was drawn here.</summary>
    public int[][] Covered(IEnumerable<Edit> edits) => [.. edits.Select(edit => edit.New is null ? [] : drawn.FindLast(entry => ReferenceEquals(entry.Block, edit.New)).Bricks)];

    /// <param name="edits">Those that were drawn here.</param>
    public Impression Lift(IEnumerable<Edit> edits)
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

        return new([.. touched], changes, overhang, Covered(edits));
    }

    public void Press(Impression impression)
    {
        overhang += impression.Overhang;
        for (int slot = 0; slot < impression.Bricks.Length; slot++)
        {
            Span<Lanes> page = Page(impression.Bricks[slot]), change = impression.Changes.AsSpan(slot * pageLength, pageLength);
            for (int j = 0; j < page.Length; j++)
            {
                page[j] += change[j];
            }
        }
    }

    /// <summary>Erases a block, and returns how much that raised the loss.</summary>
    public double CostOfErasing(Block block)
    {
        canvas.Bricks.Near(canvas.SolidOf(block), near);
        double Loss() => near.Sum(brick => canvas.LossOf(brick, Sum(brick), Fill(brick)));
        double before = Loss();
        Erase(block);
        return Loss() - before;
    }

    /// <summary>How much lower the loss is here than on the canvas.</summary>
    public double Improvement()
    {
        double improvement = -overhang;
        foreach (int brick in touched)
        {
            improvement += canvas.Loss(brick) - canvas.LossOf(brick, Sum(brick), Fill(brick));
        }

        return improvement;
    }

    private void Paint(Block block, float sign)
    {
        Solid solid = canvas.SolidOf(block);
        canvas.Bricks.Near(solid, near);
        Effort += solid.FibreVaries ? near.Count : near.Count / 2;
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

        overhang += sign * new Overhang(block.Volume / canvas.Bricks.Region.Grid.VoxelVolume, Wide.Sum(inside), canvas.OverhangSteepness).Cost;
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
}
