using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>Tracing paper over the canvas: blocks are drawn and rubbed out here, and the canvas stays as it is until <see cref="Commit"/>.</summary>
internal abstract class Sketch
{
    /// <param name="overlap">Of the solid that is not on the sketch.</param>
    /// <param name="fill">Of the blocks that are.</param>
    public delegate void Visitor(int brick, in Lanes overlap, in Lanes fill);

    public abstract Canvas Canvas { get; }

    /// <summary>The bricks that blocks were drawn on or erased from.</summary>
    public abstract IReadOnlyList<int> Touched { get; }

    /// <summary>Roughly, the bricks worked on since the sketch was cleared.</summary>
    public long Effort { get; set; }

    /// <summary>Σ overlap.</summary>
    public abstract Lanes Fill(int brick);

    /// <summary>The mean over a shell of Σ overlap·signal.</summary>
    public abstract Lanes MeanSum(int brick, int shell);

    /// <summary>For r = byTarget·target - bySum·Σ overlap·signal.</summary>
    public abstract SeedMoments Moments(int brick, Lanes byTarget, Lanes bySum);

    public abstract Linearizer NewLinearizer();

    public abstract void Clear();

    public abstract void Draw(Block block);

    public abstract void Erase(Block block);

    /// <summary>The bricks that each edit's new block overlapped when it was drawn here.</summary>
    public abstract int[][] Covered(IEnumerable<Edit> edits);

    /// <param name="edits">Those that were drawn here.</param>
    public abstract ImageChange ChangeOf(IEnumerable<Edit> edits);

    /// <param name="imageChange">Taken from a sketch of the same canvas.</param>
    public abstract void Replay(ImageChange imageChange);

    /// <summary>Erases a block, and returns how much that raised the loss.</summary>
    public abstract double CostOfErasing(Block block);

    /// <summary>How much lower the loss is here than on the canvas.</summary>
    public abstract double Improvement();

    /// <summary>Puts the sketch on the canvas, after which it must be cleared. Returns the squared change in the prediction of each <see cref="Touched"/> brick.</summary>
    public abstract double[] Commit();

    /// <summary>Visits, in order, the bricks that a solid would overlap.</summary>
    public abstract void Probe(Solid solid, Visitor visit);

    protected void CountStroke(Solid solid, int bricks) => Effort += solid.FibreVaries ? bricks : bricks / 2;
}
