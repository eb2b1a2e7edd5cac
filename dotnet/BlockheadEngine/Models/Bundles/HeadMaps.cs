using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Tensor;

namespace Blockhead.Models.Bundles;

/// <summary>A map to average, with a value for each row of the head. NaN where it has none.</summary>
internal sealed record Quantity(string Name, float[] Values);

/// <summary>What every bundle of a head is measured on.</summary>
internal sealed class HeadMaps
{
    /// <summary>In mm: the blur of the maps that bound a bundle, so that noise does not roughen it.</summary>
    private const double Blur = 1.5;

    /// <summary>White matter is half likely at this FA and at this MD in mm²/s, and becomes so over these widths.</summary>
    private const double LeastFa = 0.2, FaWidth = 0.04, MostMd = 1.3e-3, MdWidth = 1.5e-4;

    /// <summary>Noise alone gives about this FA. A voxel with no more is not white matter, however strong its neighbours: the blur must not carry a bundle into a mass.</summary>
    private const double NoiseFa = 0.1, NoiseFaWidth = 0.02;

    public HeadMaps(Head head, TensorFit tensors, IEnumerable<(string Name, Image Image)> samples, ParallelOptions parallel)
    {
        Quantity Map(string name) => new(name, tensors.Maps.First(map => map.Name == name).Values.Values);
        Quantities = [Map("fa"), Map("md"), Map("ad"), Map("rd"), .. samples.Select(sample => Sampled(sample.Name, sample.Image, head.Region, parallel))];
        (float[] fa, float[] md) = tensors.IsDetermined ? (Quantities[0].Values, Quantities[1].Values) : Guessed(tensors, head);
        Fa = new(head.Region, 1, fa);
        var sums = new RegionValues(head.Region, 3);
        for (int row = 0; row < fa.Length; row++)
        {
            (sums[row][0], sums[row][1], sums[row][2]) = (fa[row], md[row], 1);
        }

        Volume smooth = Volume.Of(sums).Blurred(Blur, parallel);
        Volume seen = new Volume(head.Grid, 1, [.. Enumerable.Range(0, head.Grid.VoxelCount).Select(voxel => head.View.Sees(head.Grid.Locate(voxel)) ? 1f : 0)]).Blurred(Blur, parallel);
        float Gate(Span<float> near, float known) => Rise((near[0] / known - LeastFa) / FaWidth) * Rise((MostMd - near[1] / near[2]) / MdWidth);
        White = [.. head.Region.Voxels.Select((voxel, row) => Gate(smooth[voxel], seen.Values[voxel]) * Rise((fa[row] - NoiseFa) / NoiseFaWidth))];
    }

    public IReadOnlyList<Quantity> Quantities { get; }

    /// <summary>The FA that bounds the bundles. From one shell it is only a guess.</summary>
    public RegionValues Fa { get; }

    /// <summary>For each row, from 0 in grey matter, fluid or a mass to 1 in white matter.</summary>
    public float[] White { get; }

    /// <summary>One shell gives neither value, but enough to bound a bundle: tissue is taken to have a typical MD, and what is darker than the tissue around it a higher one.</summary>
    private static (float[] Fa, float[] Md) Guessed(TensorFit tensors, Head head)
    {
        double b = head.Gradients.BValues.Average();
        return ([.. head.Level.Select((_, row) => (float)tensors.FaAtTypicalMd(row))], [.. head.Level.Zip(head.Gain, (level, gain) => (float)(TensorFit.TypicalMd + Math.Log(gain / level) / b))]);
    }

    private static float Rise(double x) => (float)(1 / (1 + Math.Exp(-x)));

    /// <summary>The mean of an image over each voxel, by world position. Points beyond it, and values that are not finite, are left out.</summary>
    private static Quantity Sampled(string name, Image image, Region region, ParallelOptions parallel)
    {
        const int MostSteps = 4;
        (float[] values, VoxelGrid source, VoxelGrid to) = (Regions.OnlyVolume(image, $"The sample '{name}'", "an image to sample"), image.Grid, region.Grid);
        Mat3 toVoxel = source.VoxelToRas.Inverse();
        Vec3[] offsets = to.PartOffsets(axis => Math.Clamp((int)Math.Round((toVoxel * to.VoxelToRas.Column(axis)).Length), 1, MostSteps));
        var means = new float[region.Count];
        Parallel.For(0, means.Length, parallel, row =>
        {
            (double sum, double weight) = (0, 0);
            foreach (Vec3 offset in offsets)
            {
                var corners = new Corners(source, toVoxel * (to.CenterRas(region.Voxels[row]) + offset - source.OriginRas));
                for (int corner = 0; corner < Corners.Count; corner++)
                {
                    float value = values[corners.Voxels[corner]];
                    (sum, weight) = float.IsFinite(value) ? (sum + corners.Weights[corner] * value, weight + corners.Weights[corner]) : (sum, weight);
                }
            }

            means[row] = weight >= offsets.Length / 2.0 ? (float)(sum / weight) : float.NaN;
        });
        return means.Any(float.IsFinite) ? new(name, means) : throw new BadInputException($"The sample '{name}' has no value in the scan's tissue. Check that the two belong together.");
    }
}
