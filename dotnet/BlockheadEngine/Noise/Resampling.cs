using Blockhead.Imaging;

namespace Blockhead.Noise;

/// <summary>What interpolation has done to a scan's edges, as its noise shows it. The default is none.</summary>
/// <param name="Ringing">Along each of the grid's axes, the share of a step by which an edge overshoots.</param>
/// <param name="Blur">The weight that each neighbour of a voxel has gained, on average over the tissue.</param>
internal readonly record struct Resampling(Vec3 Ringing, double Blur)
{
    /// <summary>A raw scan's finest axis has a grain shorter than the root of this.</summary>
    private const double RawSquaredLength = 2;

    /// <summary>Set so that cubic copies of real heads, sharpened by it, give their originals' FA.</summary>
    private const double BlurPerSquaredLength = 0.05;

    /// <summary>The finest axis shows the interpolation alone, without the scanner's filter.</summary>
    /// <param name="scannerShare">Of the residual. A scan with little fine noise had little fine detail to lose.</param>
    public static Resampling Of(Grain grain, double scannerShare) =>
        new(grain.Ringing, BlurPerSquaredLength * scannerShare * Math.Max(0, Math.Pow(grain.Lengths.Min(), 2) - RawSquaredLength));

    /// <summary>Samples with about the detail that they were acquired with, and still at least sigma/1000.</summary>
    public RegionValues Sharpened(RegionValues samples, double sigma)
    {
        RegionValues sharp = samples.Blurred(new(-Blur, -Blur, -Blur));
        foreach (ref float sample in sharp == samples ? [] : sharp.Values.AsSpan())
        {
            sample = Math.Max(sample, (float)(sigma * Rician.Floor));
        }

        return sharp;
    }
}
