using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Search;

/// <summary>A Gauss-Newton step for the gain's slope, with the blocks held.</summary>
internal static class GainFit
{
    // Receive coils change the signal by tens of percent across a head, so the slope is held to about that across the region.
    private const double LargestLogGain = 0.3;

    public static Gain Improve(Canvas canvas)
    {
        Mat3 curvature = default;
        Vec3 descent = Vec3.Zero;
        for (int brick = 0; brick < canvas.Bricks.Count; brick++)
        {
            (Lanes power, Lanes agreement) = canvas.Correlate(brick);
            WideVec3 at = canvas.Bricks.Positions[brick];
            Vec3 Moment(Lanes by) => new(Wide.Sum(by * at.X), Wide.Sum(by * at.Y), Wide.Sum(by * at.Z));
            descent += Moment(agreement);
            curvature += new Mat3(Moment(power * at.X), Moment(power * at.Y), Moment(power * at.Z));
        }

        double reach = canvas.Bricks.Reach.Length, prior = Math.Pow(3 * reach / LargestLogGain, 2);
        Vec3 slope = canvas.Gain.Slope + (curvature + prior * Mat3.Identity).Inverse() * (descent - prior * canvas.Gain.Slope);
        return canvas.Gain with { Slope = slope / Math.Max(1, slope.Length * reach / LargestLogGain) };
    }
}
