using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Measuring;

/// <summary>What the blocks leave of each voxel's shell means, read as isotropic tissue and free water. Nothing here is fitted to the scan.</summary>
internal static class Compartments
{
    // In mm²/s: grey matter, and water at body temperature.
    private const double TissueDiffusivity = 0.0008, WaterDiffusivity = 0.003;

    public static IReadOnlyList<VoxelMap> Maps(IReadOnlyList<Block> blocks, TissueBackground background, ParallelOptions? parallel)
    {
        var bricks = Bricks.Of(background.ShellMeans.Region);
        var layout = new Layout(blocks, bricks, withSwell: false, parallel ?? new());
        var scheme = new Scheme(background.Gradients);
        int shells = scheme.Shells.Length;
        double[][] ofBlocks = [.. blocks.Select(block => Unknowns.ShellMeans(block, scheme, 1))];
        AlignedLanes means = bricks.Pack(background.ShellMeans, [.. Enumerable.Range(0, shells)], 1);
        AlignedLanes fill = new(bricks.Count), tissue = new(bricks.Count), water = new(bricks.Count);
        var unmixer = new Unmixer(background.Gradients);
        Lanes[] drawn = new Lanes[shells], left = new Lanes[shells];
        for (int brick = 0; brick < bricks.Count; brick++)
        {
            Lanes gain = background.Gain.At(bricks, brick);
            for (int shell = 0; shell < shells; shell++)
            {
                drawn[shell] = gain * layout.Mix(brick, ofBlocks, shell);
            }

            // A block that reaches into a ventricle takes on its water, which is handed back here.
            Lanes soaked = unmixer.Split(drawn).Water;
            for (int shell = 0; shell < shells; shell++)
            {
                left[shell] = means[brick * shells + shell] - drawn[shell] + soaked * unmixer.WaterDecay(shell);
            }

            (Lanes ofTissue, Lanes ofWater) = unmixer.Split(left);
            Lanes whole = Max(Max(unmixer.Unweighted(drawn[0], soaked), 0) + ofTissue + ofWater, 1e-30f);
            (fill[brick], tissue[brick], water[brick]) = (Clamp(layout.Fill[brick], 0, 1), ofTissue / whole, ofWater / whole);
        }

        VoxelMap Map(string name, string description, AlignedLanes values) => new(name, description, bricks.Unpack(values, [0], 1));
        VoxelMap filled = Map("block-fill", "Share of the voxel's volume that blocks fill", fill);
        return scheme.FirstWeighted == 0 || shells < 2 ? [filled] :
        [
            filled,
            Map("background-tissue", "Share of the unweighted signal from isotropic tissue", tissue),
            Map("free-water", "Share of the unweighted signal from free water", water),
        ];
    }

    /// <summary>Non-negative least squares for the two compartments, with each shell weighted by its number of volumes.</summary>
    private sealed class Unmixer(GradientTable gradients)
    {
        private readonly (float Count, float Tissue, float Water)[] decays =
            [.. gradients.Shells.Select(shell => ((float)shell.Volumes.Length, (float)Math.Exp(-shell.B * TissueDiffusivity), (float)Math.Exp(-shell.B * WaterDiffusivity)))];

        /// <summary>What a baseline would hold at b=0, less its water.</summary>
        public Lanes Unweighted(Lanes baseline, Lanes water) => gradients.Shells[0].IsUnweighted ? baseline - water : (baseline - water * decays[0].Water) / decays[0].Tissue;

        public float WaterDecay(int shell) => decays[shell].Water;

        public (Lanes Tissue, Lanes Water) Split(ReadOnlySpan<Lanes> means)
        {
            Lanes onTissue = Lanes.Zero, onWater = Lanes.Zero;
            float tt = 0, tw = 0, ww = 0;
            for (int shell = 0; shell < means.Length; shell++)
            {
                (float count, float t, float w) = decays[shell];
                (onTissue, onWater) = (onTissue + means[shell] * (count * t), onWater + means[shell] * (count * w));
                (tt, tw, ww) = (tt + count * t * t, tw + count * t * w, ww + count * w * w);
            }

            // With two unknowns, the best water is the free solution's, held between none and what it would be alone.
            Lanes water = Max(Min((onWater * tt - onTissue * tw) / (tt * ww - tw * tw), onWater / ww), 0);
            return (Max((onTissue - water * tw) / tt, 0), water);
        }
    }
}
