using Blockhead.Imaging;

namespace Blockhead.Screening;

/// <summary>Changes a scan's samples. A volume is copied when it is first changed, and the others are shared with the input.</summary>
internal sealed class Mender(Scan scan)
{
    /// <summary>A direction with less, far from all others, would be predicted with over twice the noise. It gets the stiffest function.</summary>
    private const double LeastFreedom = 0.2;

    public float[][] Volumes { get; } = [.. scan.Image.Volumes];

    public void Divide(int volume, double gain)
    {
        float[] samples = Own(volume);
        float scale = (float)(1 / gain);
        for (int voxel = 0; voxel < samples.Length; voxel++)
        {
            samples[voxel] *= scale;
        }
    }

    /// <summary>From the sound volumes of its shell. A volume that has none is filled in from the slices on either side.</summary>
    /// <param name="bad">Every slice that is still to be replaced.</param>
    public void Replace(BadSlice slice, List<BadSlice> bad, Func<int, bool> isSound)
    {
        bool IsBad(int volume, Slab slab) => bad.Exists(other => other.Volume == volume && other.Slab == slab);
        int[] voxels = slice.Slab.Voxels(scan.Grid);
        Put(slice.Volume, voxels, Predict(slice.Volume, voxels, other => isSound(other) && !IsBad(other, slice.Slab)) ?? Between());

        float[] Between()
        {
            int[] sound = [.. Slab.Along(scan.Grid, slice.Slab.Axis).Where(slab => !IsBad(slice.Volume, slab)).Select(slab => slab.Index)];
            int before = sound.LastOrDefault(index => index < slice.Slab.Index, sound[0]), after = sound.FirstOrDefault(index => index > slice.Slab.Index, before);
            float share = after == before ? 0 : (float)(slice.Slab.Index - before) / (after - before);
            float[] samples = Volumes[slice.Volume];
            return [.. (slice.Slab with { Index = before }).Voxels(scan.Grid).Zip((slice.Slab with { Index = after }).Voxels(scan.Grid), (one, other) => float.Lerp(samples[one], samples[other], share))];
        }
    }

    public void Put(int volume, int[] voxels, float[] values)
    {
        float[] samples = Own(volume);
        for (int index = 0; index < voxels.Length; index++)
        {
            samples[voxels[index]] = values[index];
        }
    }

    /// <summary>What the sound samples on a volume's shell predict for it. Null where there are none.</summary>
    public float[]? Predict(int volume, int[] voxels, Func<int, bool> isSound)
    {
        GradientTable table = scan.Gradients;
        Shell shell = table.Shells.First(shell => shell.Volumes.Contains(volume));
        AngularModel Model(double density) => AngularModel.Of(shell, table, other => other == volume || isSound(other), density, mayBeFlat: true);
        AngularModel model = Model(AngularModel.ForSamples) is var supple && supple.Smooth.Freedom(volume) >= LeastFreedom ? supple : Model(0);
        double[] weights = model.Smooth.Rest(Subspace.Marking(table.Count, volume));
        int[] others = Array.FindAll(model.Volumes, other => other != volume);
        return weights[volume] <= Subspace.Negligible ? null : Array.ConvertAll(voxels, voxel =>
        {
            (double sum, float least, float most) = (0, float.MaxValue, float.MinValue);
            foreach (int other in others)
            {
                float sample = Volumes[other][voxel];
                (sum, least, most) = (sum - weights[other] * sample, Math.Min(least, sample), Math.Max(most, sample));
            }

            // A smooth function overshoots a sharp signal, even to below zero.
            return Math.Min(most, Math.Max(least, (float)(sum / weights[volume])));
        });
    }

    private float[] Own(int volume) => Volumes[volume] == scan.Image.Volumes[volume] ? Volumes[volume] = [.. Volumes[volume]] : Volumes[volume];
}
