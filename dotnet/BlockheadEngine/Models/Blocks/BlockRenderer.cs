using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks;

/// <summary>The noise-free signal of a set of blocks, with exact overlap.</summary>
internal static class BlockRenderer
{
    /// <summary>Of a voxel's mean. Blocks that fill a voxel leave no background, yet its slope in b may still differ from theirs.</summary>
    private const float LeastDecayingShare = 0.1f;

    /// <summary>Blocks in empty space, where overlapping ones add up (thesis §2.2.2).</summary>
    public static RegionValues Render(IReadOnlyList<Block> blocks, Region region, GradientTable gradients, ParallelOptions? parallel = null)
    {
        var bricks = Bricks.Of(region);
        var scheme = new Scheme(gradients);
        return bricks.Unpack(Paint(BlockCheck.Checked(blocks), bricks, scheme, parallel).Sum, scheme.Volumes, 1);
    }

    /// <summary>Blocks that share each voxel, under a gain, with the background bringing each shell to its fitted mean.</summary>
    public static RegionValues Render(IReadOnlyList<Block> blocks, TissueBackground background, GradientTable gradients, ParallelOptions? parallel = null)
    {
        (RegionValues signal, RegionValues decaying) = RenderAtMeanB(blocks, background, gradients, parallel);
        background.Decay?.Apply(signal, gradients, decaying);
        return signal;
    }

    /// <summary>The signal with each shell's background at its mean b, and the levels on which a <see cref="ShellDecay"/> acts.</summary>
    public static (RegionValues Signal, RegionValues Decaying) RenderAtMeanB(IReadOnlyList<Block> blocks, TissueBackground background, GradientTable gradients, ParallelOptions? parallel)
    {
        var bricks = Bricks.Of(background.ShellMeans.Region);
        Scheme fitted = new(background.Gradients), asked = new(gradients);
        int[] shellOf = [.. asked.Volumes.Select(volume => background.ShellOf(gradients.BValues[volume]))];
        bool same = fitted.B.SequenceEqual(asked.B) && fitted.Directions.SequenceEqual(asked.Directions);
        Painting painting = Paint(blocks, bricks, asked, parallel), asFitted = same ? painting : Paint(blocks, bricks, fitted, parallel);
        int[] shells = [.. Enumerable.Range(0, fitted.Shells.Length)];
        AlignedLanes means = bricks.Pack(background.ShellMeans, shells, 1), decaying = new(means.Length);
        var levels = new Lanes[fitted.Shells.Length];
        for (int brick = 0; brick < bricks.Count; brick++)
        {
            Lanes weight = background.Gain.At(bricks, brick) / Wide.Max(painting.Fill[brick], 1);
            for (int shell = 0; shell < levels.Length; shell++)
            {
                levels[shell] = means[brick * levels.Length + shell] - weight * fitted.Mean(asFitted.Sum.Row(brick, fitted.Count), shell);
                decaying[brick * levels.Length + shell] = Wide.Max(levels[shell], means[brick * levels.Length + shell] * LeastDecayingShare);
            }

            Span<Lanes> signal = painting.Sum.Row(brick, asked.Count);
            for (int j = 0; j < signal.Length; j++)
            {
                signal[j] = Wide.Abs(Wide.MulAdd(weight, signal[j], levels[shellOf[j]]));
            }
        }

        return (bricks.Unpack(painting.Sum, asked.Volumes, 1), bricks.Unpack(decaying, shells, 1));
    }

    private static Painting Paint(IReadOnlyList<Block> blocks, Bricks bricks, Scheme scheme, ParallelOptions? parallel) =>
        Painting.Of(blocks.Select(block => Solid.Of(block, bricks, exact: true)), bricks, scheme.Count, () => new(scheme, 1, centred: false), parallel ?? new());
}
