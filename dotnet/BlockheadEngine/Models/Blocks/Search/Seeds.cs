using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Search;

/// <summary>A place to try a new block: one voxel of a brick, or all of it.</summary>
/// <param name="Score">The residual's evidence for a fibre there; under noise alone, χ² with five degrees of freedom.</param>
internal readonly record struct Seed(int Brick, int Lane, double Score)
{
    public const int WholeBrick = Wide.Count;
}

/// <summary>Finds where the residual looks most like a missing block, and grows one there.</summary>
internal static class Seeds
{
    /// <param name="tried">Lanes to pass over, one bit each.</param>
    public static Seed Best(Sketch sketch, int brick, int tried)
    {
        Canvas canvas = sketch.Canvas;
        SeedMoments moments = sketch.Moments(brick, Lanes.One, canvas.Weight(brick, sketch.Fill(brick)));
        Lanes scores = moments.Score(canvas);
        int voxels = canvas.Bricks.Rows(brick).Length;
        var best = new Seed(brick, Seed.WholeBrick, (tried >> Seed.WholeBrick & 1) != 0 ? 0 : moments.Pooled().Score(canvas)[0] / voxels);
        for (int lane = 0; lane < voxels; lane++)
        {
            if ((tried >> lane & 1) == 0 && scores[lane] > best.Score)
            {
                best = new(brick, lane, scores[lane]);
            }
        }

        return best;
    }

    /// <summary>The block is not put on the draft; its worth is the refiner's.</summary>
    public static Block Grow(Draft draft, Seed seed)
    {
        Block block = draft.Refiner.Refine(Sprout(draft.Sketch, seed), Freedom.Direction | Freedom.Tissue, 3, 0.5);

        // Freed early, direction and tissue values drift until one isotropic block swallows a crossing.
        block = draft.Refiner.Refine(block, Freedom.Extent, 16, 0.5);
        return draft.Refiner.Worth < draft.Prices.PerBlock / 8 ? block : draft.Elaborate(draft.Refine(block, Freedom.All, 8));
    }

    private static Block Sprout(Sketch sketch, Seed seed)
    {
        Canvas canvas = sketch.Canvas;
        int voxels = canvas.Bricks.Rows(seed.Brick).Length;
        Lanes chosen = Lanes.Zero;
        for (int lane = 0; lane < voxels; lane++)
        {
            Lane(ref chosen, lane) = seed.Lane == Seed.WholeBrick ? 1f / voxels : lane == seed.Lane ? 1 : 0;
        }

        // To bring a shared voxel to its target, a new block must have the signal (fill + 1)·target - sum.
        Lanes byTarget = canvas.InTissue ? (sketch.Fill(seed.Brick) + 1f) / canvas.GainAt(seed.Brick) : Lanes.One;
        Mat3 axes = sketch.Moments(seed.Brick, chosen * byTarget, chosen).Pooled().FirstLane().SymmetricEigen().Vectors;

        double Level(int shell) => Math.Max(0.1, Sum(chosen * (canvas.InTissue
            ? canvas.ShellMean(seed.Brick, shell) / canvas.GainAt(seed.Brick)
            : canvas.ShellMean(seed.Brick, shell) - sketch.MeanSum(seed.Brick, shell))));
        WideVec3 at = canvas.Bricks.Positions[seed.Brick];
        double side = canvas.Bricks.VoxelSide * (seed.Lane == Seed.WholeBrick ? 2 : 1.2);
        return new(
            canvas.Bricks.OriginRas + new Vec3(Sum(chosen * at.X), Sum(chosen * at.Y), Sum(chosen * at.Z)),
            Mat3.Frame(axes.Row2, axes.Row1),
            new(1.3 * side, side, side),
            GuessTissue(canvas, Level(0), Level(canvas.Scheme.Shells.Length - 1)));
    }

    /// <summary>A moderately anisotropic tensor with about these mean signals in the lowest and highest shells.</summary>
    private static Tissue GuessTissue(Canvas canvas, double lowest, double highest)
    {
        double lowB = canvas.Scheme.B[0], span = canvas.Scheme.B[^1] - lowB;
        double diffusivity = span > 0.1 ? Math.Clamp(Math.Log(lowest / highest) / span, 0.05, 3) : 0.8;
        return new(canvas.Sigma * lowest * Math.Exp(lowB * diffusivity), diffusivity / Scheme.DiffusivityScale, Math.Min(0.5, 0.4 / diffusivity));
    }
}
