namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// Where two blocks meet end to end, neither can move its end alone without leaving a gap or an overlap.
/// Refining them in turn therefore never moves the seam, and this does.
/// </summary>
internal static class Seams
{
    /// <summary>Moves the seam between two blocks on the sketch, if they have one, to where the loss is least.</summary>
    public static (Block A, Block B) Slide(Sketch sketch, BlockSteps steps, Block a, Block b)
    {
        double probe = 0.3 * sketch.Canvas.Bricks.VoxelSide;
        if (!Reshape.AreEndToEnd(a, b, out int sideA, out int sideB))
        {
            return (a, b);
        }

        (Block A, Block B) drawn = (a, b);
        double ImprovementAt(double shift)
        {
            sketch.Erase(drawn.A);
            sketch.Erase(drawn.B);
            drawn = shift == 0 ? (a, b) : (steps.Bounded(Reshape.Lengthened(a, sideA, shift)), steps.Bounded(Reshape.Lengthened(b, sideB, -shift)));
            sketch.Draw(drawn.A);
            sketch.Draw(drawn.B);
            return sketch.Improvement();
        }

        // The top of a parabola through three trials.
        double here = sketch.Improvement(), ahead = ImprovementAt(probe), behind = ImprovementAt(-probe);
        double best = probe * (ahead - behind) / (2 * Math.Max(2 * here - ahead - behind, Math.Abs(ahead - behind) / 10 + 1e-9));
        if (!(ImprovementAt(Math.Clamp(best, -0.9 * a.Size.X, 0.9 * b.Size.X)) > here))
        {
            ImprovementAt(0);
        }

        return drawn;
    }
}
