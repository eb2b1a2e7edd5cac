using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;
using Blockhead.Models.Blocks.Search;

namespace Blockhead.Models.Blocks;

/// <summary>
/// A sketch that is only a list of signed blocks. Drawing costs no launch and the device remembers nothing:
/// each question carries the strokes that reach the bricks it is about.
/// </summary>
internal sealed class GpuSketch(GpuCanvas canvas) : Sketch
{
    private readonly List<Stroke> strokes = [];
    private readonly Dictionary<Block, Stroke> byBlock = new(ReferenceEqualityComparer.Instance);

    // For each brick that a stroke is near, a chain through the links, the latest first. Link 0 ends every chain.
    private readonly Dictionary<int, int> heads = [];
    private readonly List<(Stroke Stroke, int Index, int Next)> links = [default];
    private readonly List<int> near = [];
    private (int Brick, Lanes[] Rows)? inspected;

    public override GpuCanvas Canvas => canvas;

    public override IReadOnlyList<int> Touched
    {
        get
        {
            TraceAndScore(Live, []);
            return [.. Live.SelectMany(footprint => footprint.Covered).Distinct()];
        }
    }

    /// <summary>A block that was both drawn and erased has left nothing.</summary>
    private IEnumerable<Footprint> Live => strokes.Where(stroke => stroke.Sign != 0).Select(stroke => stroke.Footprint);

    public override Lanes Fill(int brick) => Inspection(brick)[InspectionRow.Fill];

    public override Lanes MeanSum(int brick, int shell) => Inspection(brick)[InspectionRow.MeanSums + shell];

    public override SeedMoments Moments(int brick, Lanes byTarget, Lanes bySum)
    {
        ReadOnlySpan<Lanes> rows = Inspection(brick);
        Lanes Moment(ReadOnlySpan<Lanes> from, int index) => byTarget * from[InspectionRow.TargetMoments + index] - bySum * from[InspectionRow.SumMoments + index];
        return new(Moment(rows, 0), Moment(rows, 1), Moment(rows, 2), Moment(rows, 3), Moment(rows, 4), Moment(rows, 5), Moment(rows, 6));
    }

    public override Linearizer NewLinearizer() => new GpuLinearizer(this);

    public override void Clear()
    {
        strokes.Clear();
        byBlock.Clear();
        heads.Clear();
        links.RemoveRange(1, links.Count - 1);
        (inspected, Effort) = (null, 0);
    }

    public override void Draw(Block block) => Paint(FootprintOf(block), 1);

    public override void Erase(Block block) => Paint(FootprintOf(block), -1);

    public override int[][] Covered(IEnumerable<Edit> edits)
    {
        Footprint?[] drawn = [.. edits.Select(edit => edit.New is null ? null : FootprintOf(edit.New))];
        TraceAndScore(drawn.OfType<Footprint>(), []);
        return [.. drawn.Select(footprint => footprint?.Covered ?? [])];
    }

    public override ImageChange ChangeOf(IEnumerable<Edit> edits) => new StrokeList([.. strokes.Where(stroke => stroke.Sign != 0).Select(stroke => (stroke.Footprint, stroke.Sign))], Covered(edits));

    public override void Replay(ImageChange imageChange) => Array.ForEach(((StrokeList)imageChange).Strokes, stroke => Paint(stroke.Footprint, stroke.Sign));

    public override double CostOfErasing(Block block)
    {
        Footprint footprint = FootprintOf(block);
        ReadOnlySpan<Lanes> before = TraceAndScore([], footprint.Near);
        Paint(footprint, -1);
        ReadOnlySpan<Lanes> after = TraceAndScore([], footprint.Near);
        return Loss(after) - Loss(before);
    }

    public override double Improvement()
    {
        int[] bricks = [.. heads.Keys.Where(HasLayers)];
        ReadOnlySpan<Lanes> scores = TraceAndScore(Live, bricks);
        double overhang = strokes.Where(stroke => stroke.Sign != 0).Sum(stroke => stroke.Sign * canvas.OverhangOf(stroke.Footprint.Solid.Block, stroke.Footprint.Inside).Cost);
        return bricks.Sum(canvas.Loss) - Loss(scores) - overhang;
    }

    public override double[] Commit() => canvas.Replace(Touched, Lay);

    public override void Probe(Solid solid, Visitor visit)
    {
        Footprint probe = FootprintOf(solid);
        ReadOnlySpan<Lanes> rows = canvas.Batcher.Submit(batch =>
        {
            batch.Trace(probe);
            Score(batch, probe.Near);
        });
        probe.Record(rows);
        for (int index = 0; index < probe.Near.Length; index++)
        {
            if (probe.MayOverlap(index))
            {
                visit(probe.Near[index], rows[index], rows[probe.Near.Length + index * InspectionRow.ScoreCount + InspectionRow.Fill]);
            }
        }
    }

    /// <summary>Adds the strokes in a brick to the batch's next page.</summary>
    public void Lay(Batch batch, int brick)
    {
        for (int link = NextLayer(heads.GetValueOrDefault(brick)); link != 0; link = NextLayer(links[link].Next))
        {
            batch.Lay(links[link].Stroke.Footprint, brick, links[link].Stroke.Sign);
        }
    }

    private static double Loss(ReadOnlySpan<Lanes> scores)
    {
        double loss = 0;
        for (int row = InspectionRow.Loss; row < scores.Length; row += InspectionRow.ScoreCount)
        {
            loss += Wide.Sum(scores[row]);
        }

        return loss;
    }

    private Footprint FootprintOf(Block block) => byBlock.TryGetValue(block, out Stroke? stroke) ? stroke.Footprint : FootprintOf(canvas.SolidOf(block));

    private Footprint FootprintOf(Solid solid)
    {
        canvas.Bricks.Near(solid, near);
        return new(solid, [.. near], canvas.Sigma);
    }

    private void Paint(Footprint footprint, int sign)
    {
        if (!byBlock.TryGetValue(footprint.Solid.Block, out Stroke? stroke))
        {
            strokes.Add(byBlock[footprint.Solid.Block] = stroke = new(footprint));
            for (int index = 0; index < footprint.Near.Length; index++)
            {
                links.Add((stroke, index, heads.GetValueOrDefault(footprint.Near[index])));
                heads[footprint.Near[index]] = links.Count - 1;
            }
        }

        stroke.Sign += sign;
        inspected = null;
        CountStroke(footprint.Solid, footprint.Near.Length);
    }

    /// <summary>The first link of a chain whose stroke may show in the brick.</summary>
    private int NextLayer(int link)
    {
        while (link != 0 && (links[link].Stroke.Sign == 0 || !links[link].Stroke.Footprint.MayOverlap(links[link].Index)))
        {
            link = links[link].Next;
        }

        return link;
    }

    private bool HasLayers(int brick) => NextLayer(heads.GetValueOrDefault(brick)) != 0;

    /// <summary>Traces the footprints that need it, and returns the bricks' scores, in one request or none.</summary>
    private ReadOnlySpan<Lanes> TraceAndScore(IEnumerable<Footprint> footprints, int[] bricks)
    {
        Footprint[] untraced = [.. footprints.Where(footprint => !footprint.IsTraced)];
        if (untraced.Length + bricks.Length == 0)
        {
            return [];
        }

        ReadOnlySpan<Lanes> rows = canvas.Batcher.Submit(batch =>
        {
            Array.ForEach(untraced, batch.Trace);
            Score(batch, bricks);
        });
        foreach (Footprint footprint in untraced)
        {
            footprint.Record(rows);
            rows = rows[footprint.Near.Length..];
        }

        return rows;
    }

    private void Score(Batch batch, int[] bricks)
    {
        foreach (int brick in bricks)
        {
            Lay(batch, brick);
            batch.Score(brick);
        }
    }

    private ReadOnlySpan<Lanes> Inspection(int brick)
    {
        if (!HasLayers(brick))
        {
            return canvas.Inspection(brick);
        }

        if (inspected?.Brick != brick)
        {
            inspected = (brick, canvas.Batcher.Submit(batch =>
            {
                Lay(batch, brick);
                batch.Inspect(brick);
            }).ToArray());
        }

        return inspected!.Value.Rows;
    }

    private sealed class Stroke(Footprint footprint)
    {
        public Footprint Footprint => footprint;

        /// <summary>How often the block was drawn, less how often it was erased.</summary>
        public int Sign { get; set; }
    }

    private sealed record StrokeList((Footprint Footprint, int Sign)[] Strokes, int[][] Covered) : ImageChange(Covered)
    {
        // Nothing is pooled.
        public override void Dispose()
        {
        }
    }
}
