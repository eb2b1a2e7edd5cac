using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Screening;

/// <summary>Finds, on one shell, what leaves a slice's mean as it was: the stripes of a spike in k-space, and single bright voxels.</summary>
/// <param name="signal">The shell's mean over the tissue.</param>
internal sealed class Spikes(AngularModel shell, Mender scan, TissueMask tissue, double signal)
{
    /// <summary>Two volumes that disagree do not show which is wrong.</summary>
    public const int LeastFreedom = 2;

    /// <summary>A striped slice's residuals are this many times those of the same slice in other volumes, and of the other slices in its own.</summary>
    private const double LeastStripes = 1.7;

    /// <summary>Over the root of a slice's voxels, this is what chance may add to that ratio.</summary>
    private const double Chance = 6;

    /// <summary>Of a slice's voxels, this share must be too bright and as many too dark. A pulse that dims a patch is no stripe.</summary>
    private const double LeastCovered = 0.2;

    /// <summary>In mean residuals of the shell.</summary>
    private const double LeastSpike = 12;

    /// <summary>Of the signal. A smaller residual is the smooth function's own error, as in a scan without noise.</summary>
    private const double LeastShare = 0.02;

    /// <summary>In mm: how far eddy currents carry a bright edge.</summary>
    private const double Reach = 4;

    private readonly ShellResiduals residuals = new(shell, scan.Volumes, tissue, ceiling: (float)signal);

    /// <summary>At most one volume a slice, since its stripes spoil the residuals of the others.</summary>
    public List<BadSlice> StripedSlices()
    {
        List<BadSlice> striped = [];
        foreach (List<Slab> slabs in tissue.Slabs)
        {
            float[][] sizes = [.. slabs.Select(slab => Array.ConvertAll(residuals.Sizes, sums => (float)(sums[slab] / tissue.Counts[slab])))];
            double[] ofSlice = Array.ConvertAll(sizes, Usual), ofVolume = new double[shell.Volumes.Length], excess = new double[shell.Volumes.Length];

            // A volume that has moved fits badly in all its slices.
            var ratios = new float[sizes.Length];
            for (int index = 0; index < ofVolume.Length; index++)
            {
                for (int at = 0; at < ratios.Length; at++)
                {
                    ratios[at] = (float)(sizes[at][index] / ofSlice[at]);
                }

                ofVolume[index] = Math.Max(1, Quantile.Of(ratios, 0.5));
            }

            for (int at = 0; at < slabs.Count; at++)
            {
                int worst = 0;
                for (int index = 0; index < excess.Length; index++)
                {
                    excess[index] = sizes[at][index] / ofSlice[at] / ofVolume[index];
                    worst = excess[index] > excess[worst] ? index : worst;
                }

                if (excess[worst] > LeastStripes + Chance / Math.Sqrt(tissue.Counts[slabs[at]]) && IsCovered(shell.Volumes[worst], slabs[at], LeastStripes * ofSlice[at] * ofVolume[worst]))
                {
                    striped.Add(new(shell.Volumes[worst], slabs[at], excess[worst]));
                }
            }
        }

        return LostSlices.OnOneAxis(striped, slice => tissue.Counts[slice.Slab] * Math.Pow(slice.Size - 1, 2));
    }

    /// <summary>At most one a voxel.</summary>
    public List<Spike> BrightVoxels(HeadMotion? head)
    {
        double usual = Usual(Array.ConvertAll(residuals.Sizes, sums => (float)(sums.Total / tissue.Counts.Total)));
        return residuals.Peaks.FindAll(peak => peak.Residual > LeastSpike * usual && Outshines(peak, Reach + (head?.Way(peak.Volume, peak.Voxel) ?? 0)));
    }

    private double Usual(float[] sizes) => Math.Max(Quantile.Of(sizes, 0.5), LeastShare * signal);

    private bool IsCovered(int volume, Slab slab, double least)
    {
        int[] voxels = tissue.VoxelsIn(slab);
        double scale = Math.Sqrt(shell.Smooth.Freedom(volume));
        double[] errors = [.. scan.Predict(volume, voxels, shell.Volumes.Contains)!.Select((predicted, index) => scale * (scan.Volumes[volume][voxels[index]] - predicted))];
        return Math.Min(errors.Count(error => error > least), errors.Count(error => error < -least)) >= LeastCovered * voxels.Length;
    }

    /// <summary>Whether it is twice as bright as anything that could have moved there.</summary>
    private bool Outshines(Spike peak, double reach)
    {
        double most = scan.Volumes[peak.Volume][peak.Voxel] / 2;
        Region near = Region.Near(tissue.Grid, tissue.Grid.CenterRas(peak.Voxel), reach * Mat3.Identity, _ => true);
        return Array.TrueForAll(near.Voxels, voxel => 2 * shell.Volumes.Count(volume => scan.Volumes[volume][voxel] > most) < shell.Volumes.Length);
    }
}
