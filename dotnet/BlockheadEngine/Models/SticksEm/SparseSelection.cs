using static Blockhead.Compute.Wide;

namespace Blockhead.Models.SticksEm;

/// <summary>Chooses the number of sticks by the sparsity prior and the fraction thresholds of the paper's §4.1.</summary>
/// <param name="MostSticks">What the scheme has directions for.</param>
/// <param name="AllowsFluid">Whether a voxel that is too dark for the shared ball gets a faster one. Without that it gets three false sticks, as in the paper.</param>
internal sealed record SparseSelection(SharedTissue Tissue, int MostSticks, bool AllowsFluid)
{
    /// <summary>Fluid is this much faster than the shared ball, and shows it by a fall in -2 log L of four standard errors.</summary>
    private const float FluidRatio = 1.1f, FluidGain = 16;

    /// <summary>The least fraction of a stick that is one of one, two or three.</summary>
    public float[] Thresholds { get; } = [.. new[] { 0.15f, 0.1f, 0.05f }.Select(threshold => threshold * Tissue.ThresholdScale)];

    /// <summary>The fits with each number of sticks. They do not depend on λ.</summary>
    public Mixture[] Candidates(VoxelGroup group)
    {
        Lanes fluid = AllowsFluid ? FindFluid(group) : Lanes.Zero;
        return [.. Enumerable.Range(0, MostSticks + 1).Select(sticks => group.Fit(sticks, Tissue.BallDiffusivity, Tissue.Constraints, out _, fluid))];
    }

    /// <summary>The prior has a local optimum at every number of sticks, so each candidate is converged and pruned, and the most probable wins.</summary>
    public Mixture Choose(EmSolver solver, Mixture[] candidates, float lambda)
    {
        Mixture best = default;
        Lanes least = Of(float.PositiveInfinity);
        foreach (Mixture candidate in candidates)
        {
            Mixture mixture = candidate;
            Lanes objective = default;
            for (Lanes changed = Lanes.One; AnyPositive(changed); changed = Prune(ref mixture))
            {
                objective = IfGreater(changed, Lanes.Zero, solver.Converge(ref mixture, lambda, Tissue.Constraints, changed), objective);
            }

            objective += (SpreadWithBall(mixture) - mixture.Spread) * lambda;
            best.Take(mixture, least - objective);
            least = Min(least, objective);
        }

        return best;
    }

    /// <summary>
    /// The prior charges as much for three sticks and no ball as for two and a ball, so a false stick could take the ball's place for nothing.
    /// Between optima, the ball therefore counts as no smaller than the mean stick.
    /// </summary>
    private static Lanes SpreadWithBall(Mixture mixture) =>
        (mixture with { Ball = Max(mixture.Ball, (mixture.S0 - mixture.Ball) / Max(mixture.StickCount, 1)) }).Spread;

    private Lanes FindFluid(VoxelGroup group)
    {
        group.Fit(0, Tissue.BallDiffusivity, Tissue.Constraints, out Lanes sharedLoss);
        Mixture own = group.Fit(0, null, Constraints.None, out Lanes ownLoss);
        return IfGreater(Min(sharedLoss - ownLoss - FluidGain, own.BallDiffusivity - FluidRatio * Tissue.BallDiffusivity), Lanes.Zero, Lanes.One, Lanes.Zero);
    }

    /// <summary>Gives the sticks under the threshold to the ball, and returns one where there were any.</summary>
    private Lanes Prune(ref Mixture mixture)
    {
        Lanes count = mixture.StickCount;
        Lanes least = mixture.S0 * IfGreater(count, Of(2), Of(Thresholds[2]), IfGreater(count, Lanes.One, Of(Thresholds[1]), Of(Thresholds[0])));
        for (int stick = 0; stick < Mixture.MostSticks; stick++)
        {
            Lanes removed = IfGreater(least, mixture.Sticks[stick], mixture.Sticks[stick], Lanes.Zero);
            mixture.Ball += removed;
            mixture.Sticks[stick] -= removed;
        }

        return Min(count - mixture.StickCount, Lanes.One);
    }
}
