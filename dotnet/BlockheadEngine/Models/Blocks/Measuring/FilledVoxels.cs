using Blockhead.Compute;
using Blockhead.Models.Blocks.Search;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Measuring;

/// <summary>
/// How far each voxel's shell means can be taken for those of its blocks. They differ by noise, by the tissue's own
/// scatter within a block, by whatever the blocks leave unfilled, and now and then by far more, as where there is CSF.
/// </summary>
internal sealed class FilledVoxels
{
    private const float LeastFill = 0.8f;

    // The unfilled part of a voxel may differ from the blocks by this many times their signal, as CSF does at b=0.
    private const float UnfilledContrast = 3;

    // In standard deviations. Beyond it a voxel's weight falls with the fourth power.
    private const float Outlying = 2.5f;

    // A block's scatter starts from the whole region's, which counts as this many voxels.
    private const double BorrowedVoxels = 4;

    // E[min(z², 4)] for a standard normal z.
    private const double ClippedVariance = 0.9205;
    private const int ScatterRounds = 3;

    private readonly Layout layout;
    private readonly Canvas canvas;
    private readonly int shells;
    private readonly Lanes[] expected, squaredGaps, noises, precisions;

    // By block and shell, as shares of the expected mean, squared: the gaps' variance, and what noise leaves of it.
    private readonly double[][] variances, scatters;

    public FilledVoxels(Layout layout, Canvas canvas)
    {
        (this.layout, this.canvas, shells) = (layout, canvas, canvas.Scheme.Shells.Length);
        int count = layout.Bricks.Count * shells;
        (expected, squaredGaps, noises, precisions) = (new Lanes[count], new Lanes[count], new Lanes[count], new Lanes[count]);
        variances = [.. layout.OfBlock.Select(_ => Enumerable.Repeat(0.01, shells).ToArray())];
        scatters = [.. layout.OfBlock.Select(_ => new double[shells])];
    }

    /// <summary>Of the true shell mean about the blocks' own, in units of sigma. Zero leaves the mean free.</summary>
    public Lanes Precision(int brick, int shell) => precisions[brick * shells + shell];

    /// <summary>The number of filled voxels of which a block has the greater part. One counts in full from a share of 60%.</summary>
    public double OwnVoxels(int block) => layout.OfBlock[block].Sum(patch => Sum(Fullness(patch.Brick) * Clamp((layout.Share(patch) - 0.5f) * 10f, 0, 1)));

    public void Reweigh(IReadOnlyList<Block> blocks, ParallelOptions parallel)
    {
        var means = new double[blocks.Count][];
        Parallel.For(0, blocks.Count, parallel, block => means[block] = Unknowns.ShellMeans(blocks[block], canvas.Scheme, canvas.Sigma));
        Parallel.For(0, layout.Bricks.Count, parallel, brick => Compare(brick, means));
        for (int shell = 0; shell < shells; shell++)
        {
            EstimateScatter(shell, parallel);
        }

        Parallel.For(0, layout.Bricks.Count, parallel, Weigh);
    }

    /// <summary>Rises from 0 to 1 over the last tenth of the fill.</summary>
    private Lanes Fullness(int brick) => Clamp((layout.Fill[brick] - 0.9f) * 10f, 0, 1);

    private Lanes Covered(int brick) => Clamp(layout.Fill[brick], LeastFill, 1);

    private void Compare(int brick, double[][] means)
    {
        for (int shell = 0, at = brick * shells; shell < shells; shell++, at++)
        {
            (int start, int end) = canvas.Scheme.Shells[shell];
            Lanes mean = expected[at] = Max(canvas.GainAt(brick) * layout.Mix(brick, means, shell) / Covered(brick), 0.1f);
            Lanes gap = canvas.ShellMean(brick, shell) / mean - 1f;
            squaredGaps[at] = gap * gap;
            noises[at] = 1f / (mean * mean * BrickRows.Information(mean) * (end - start));
        }
    }

    /// <summary>Huber's scale: the mean of the squared gaps, each clipped at two standard deviations.</summary>
    private void EstimateScatter(int shell, ParallelOptions parallel)
    {
        var found = new (double Voxels, double Scatter)[variances.Length];
        Parallel.For(0, found.Length, parallel, block =>
        {
            for (int round = 0; round < ScatterRounds; round++)
            {
                Lanes weights = Of(1e-9f), squares = Lanes.Zero, noise = Lanes.Zero, clip = Of((float)(4 * variances[block][shell]));
                foreach (Patch patch in layout.OfBlock[block])
                {
                    Lanes weight = Fullness(patch.Brick) * layout.Share(patch);
                    weights += weight;
                    squares += weight * Min(squaredGaps[patch.Brick * shells + shell], clip);
                    noise += weight * noises[patch.Brick * shells + shell];
                }

                double voxels = Sum(weights), fromNoise = Sum(noise) / voxels;
                variances[block][shell] = Math.Max(Sum(squares) / voxels / ClippedVariance, fromNoise);
                found[block] = (voxels, variances[block][shell] - fromNoise);
            }
        });

        double typical = Math.Pow(found.Sum(block => block.Voxels * Math.Sqrt(block.Scatter)) / found.Sum(block => block.Voxels), 2);
        for (int block = 0; block < found.Length; block++)
        {
            scatters[block][shell] = (found[block].Voxels * found[block].Scatter + BorrowedVoxels * typical) / (found[block].Voxels + BorrowedVoxels);
        }
    }

    private void Weigh(int brick)
    {
        Lanes unfilled = (1f - Covered(brick)) * UnfilledContrast, worst = Lanes.One;
        Lanes Variance(int shell) => noises[brick * shells + shell] + layout.Mix(brick, scatters, shell) + unfilled * unfilled;
        for (int shell = 0; shell < shells; shell++)
        {
            worst = Max(worst, squaredGaps[brick * shells + shell] / (Variance(shell) * (Outlying * Outlying)));
        }

        for (int shell = 0, at = brick * shells; shell < shells; shell++, at++)
        {
            Lanes beyondNoise = Max(Variance(shell) * worst * worst - noises[at], noises[at] * 1e-3f);
            precisions[at] = IfGreater(layout.Fill[brick], Of(LeastFill), 1f / (beyondNoise * expected[at] * expected[at]), Lanes.Zero);
        }
    }
}
