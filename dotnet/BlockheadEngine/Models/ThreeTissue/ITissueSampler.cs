namespace Blockhead.Models.ThreeTissue;

/// <summary>Runs the Markov chains of a batch of voxels. But for rounding, a chain depends on its own tile and the plan alone.</summary>
internal interface ITissueSampler
{
    /// <summary>Fills <paramref name="draws"/> by voxel, chain, draw and <see cref="Draw"/> column. Returns false if it was stopped first.</summary>
    bool Sample(ChainPlan plan, ChainBatch batch, float[] draws, CancellationToken stop);
}

/// <summary>Voxels in tiles. Without sharing, each voxel is a tile.</summary>
/// <param name="TileStarts">Each tile's first voxel in the batch, and then the number of voxels.</param>
/// <param name="Voxels">Their indices in the scan, which key the random streams.</param>
/// <param name="Samples">In sigmas, by voxel and then in the order of <see cref="ChainScheme"/>.</param>
/// <param name="Axes">The unit direction that each voxel's fibre starts from.</param>
internal sealed record ChainBatch(int[] TileStarts, int[] Voxels, float[] Samples, float[] Axes)
{
    public int TileCount => TileStarts.Length - 1;
}

/// <summary>What all chains of a fit have in common.</summary>
/// <param name="Shared">Whether a tile may hold more than one voxel.</param>
internal sealed record ChainPlan(ChainScheme Scheme, TissuePriors Priors, ChainSchedule Schedule, bool Shared, int Seed);

/// <summary>The first fifth of the burn-in turns the fibres, the second frees the fractions too, and the rest frees everything.</summary>
/// <param name="Thinning">Sweeps for each draw that is kept.</param>
internal readonly record struct ChainSchedule(int Chains, int BurnIn, int Draws, int Thinning)
{
    public int Sweeps => BurnIn + Draws * Thinning;

    public int FloatsPerVoxel => Chains * Draws * Draw.Width;

    /// <summary>How many of the <see cref="SweepStep"/>s a sweep makes.</summary>
    public int MovesIn(int sweep) => sweep < BurnIn / 5 ? SweepStep.Csf : sweep < 2 * BurnIn / 5 ? SweepStep.Noise : SweepStep.Count;
}
