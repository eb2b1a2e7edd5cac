using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Noise;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.SticksEm;

/// <summary>A rough count of sticks across the whole scan, with each voxel's own ball diffusivity. It stands in for the paper's choice of voxels by hand.</summary>
internal sealed class StickCensus
{
    private const int MostSurveyed = 4096, MostChosen = 512, FewestChosen = 20;

    /// <summary>In sigmas, for the lowest shell.</summary>
    private const double AboveAir = 3;

    /// <summary>Falls in -2 log L: one that noise alone gives a first stick about once in 10,000 voxels, and what a further stick must earn.</summary>
    private const float ClearGain = 25, StickCost = 8;

    /// <summary>A voxel needs this share of the gain of strong voxels, which keeps grey matter and the edges of bundles out.</summary>
    private const float LeastGainShare = 0.3f;

    private readonly VoxelSet voxels;
    private readonly Finding[] findings;

    public StickCensus(Scan scan, VoxelSet region, int mostSticks, CancellationToken stop)
    {
        voxels = Foreground(scan, region);
        findings = new Finding[voxels.Count];
        voxels.ForEachGroup(group => Examine(group, stop.IsCancellationRequested ? 1 : mostSticks));
    }

    /// <summary>The clearly anisotropic voxels with one stick. Where those are rare, the commonest kind of crossing; where there are no fibres, all voxels.</summary>
    public (int Sticks, VoxelSet Voxels) ReferenceVoxels()
    {
        VoxelSet Gather(IEnumerable<Finding> chosen) => voxels.With([.. EvenSpread.Of([.. chosen.Select(voxel => voxel.Row)], MostChosen).Select(row => voxels.Samples[row].ToArray())]);

        Finding[] fibres = Array.FindAll(findings, voxel => voxel.Gain > ClearGain + StickCost * (voxel.Sticks - 1));
        if (fibres.Length < Math.Min(FewestChosen, voxels.Count / 20 + 1))
        {
            return (0, Gather(findings));
        }

        int sticks = 10 * fibres.Count(voxel => voxel.Sticks == 1) >= fibres.Length ? 1 : fibres.CountBy(voxel => voxel.Sticks).MaxBy(pair => pair.Value).Key;
        Finding[] alike = Array.FindAll(fibres, voxel => voxel.Sticks == sticks);
        double strong = Quantile.Of([.. alike.Select(voxel => voxel.Gain)], 0.9);
        return (sticks, Gather(alike.Where(voxel => voxel.Gain >= LeastGainShare * strong)));
    }

    /// <summary>
    /// The diffusivity of tissue without fibres, in µm²/ms, or null where the scan has hardly any. The lower third keeps fluid out,
    /// and voxels much darker than the fibres show only the noise floor.
    /// </summary>
    public float? IsotropicDiffusivity(float fibreSnr)
    {
        float[] values = [.. findings.Where(voxel => voxel.Sticks == 0 && voxel.Snr > fibreSnr / 2).Select(voxel => voxel.Diffusivity)];
        return 20 * values.Length >= findings.Length ? (float)Quantile.Of(values, 1.0 / 3) : null;
    }

    /// <summary>An even spread of the scan's voxels above air, or of the region where there are none.</summary>
    private static VoxelSet Foreground(Scan scan, VoxelSet region)
    {
        Image image = scan.Image;
        float[] level = VoxelPower.RootMeanSquare(image, region.Gradients.Shells[0].Volumes);
        float floor = (float)(Rician.Floor * region.Sigma);
        float[][] bright = [.. EvenSpread.Of(Region.Where(image.Grid, voxel => level[voxel] > AboveAir * region.Sigma).Voxels, MostSurveyed)
            .Where(voxel => image.Volumes.All(volume => float.IsFinite(volume[voxel])))
            .Select(voxel => image.Volumes.Select(volume => Math.Max(volume[voxel], floor)).ToArray())];
        return region.With(bright.Length > 0 ? bright : [.. EvenSpread.Of([.. Enumerable.Range(0, region.Count)], MostSurveyed).Select(row => region.Samples[row].ToArray())]);
    }

    private void Examine(VoxelGroup group, int mostSticks)
    {
        Mixture ball = group.Fit(0, null, Constraints.None, out Lanes ballLoss);
        Lanes least = ballLoss, count = Lanes.Zero;
        for (int sticks = 1; sticks <= mostSticks; sticks++)
        {
            group.Fit(sticks, null, Constraints.None, out Lanes loss);
            Lanes score = loss + StickCost * sticks;
            (count, least) = (IfGreater(least, score, Of(sticks), count), Min(least, score));
        }

        Lanes gain = ballLoss - least + count * StickCost;
        for (int lane = 0, row = group.FirstRow; lane < group.Rows; lane++, row++)
        {
            findings[row] = new(row, (int)count[lane], gain[lane], ball.BallDiffusivity[lane], ball.Ball[lane]);
        }
    }

    /// <param name="Gain">The fall in -2 log L that the sticks bring.</param>
    /// <param name="Diffusivity">That of a ball alone.</param>
    private sealed record Finding(int Row, int Sticks, float Gain, float Diffusivity, float Snr);
}
