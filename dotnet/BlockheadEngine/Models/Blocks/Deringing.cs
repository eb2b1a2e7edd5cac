using Blockhead.Imaging;

namespace Blockhead.Models.Blocks;

/// <summary>
/// Cubic and sinc interpolation overshoot at an edge. No solid does, so the search would line a bundle with false blocks and raise its FA.
/// A slight blur takes the overshoot away, and leaves an edge that a soft block can follow.
/// </summary>
internal static class Deringing
{
    /// <summary>Each neighbour's weight for a unit of overshoot, and the weight at which the blur removes the finest ripple altogether.</summary>
    private const double WeightPerOvershoot = 2, MostWeight = 0.25;

    /// <summary>The same problem where nothing rings.</summary>
    public static FitProblem Of(FitProblem problem)
    {
        RegionValues samples = problem.Observed.Blurred(Vec3.Min(WeightPerOvershoot * problem.Resampling.Ringing, new(MostWeight, MostWeight, MostWeight)));
        return samples == problem.Observed ? problem : problem with { Observed = samples, Yardstick = null };
    }

    /// <summary>Gives each voxel's shell means back what the blur took from them, since a background can follow any ripple.</summary>
    public static RegionValues Undone(RegionValues shellMeans, FitProblem blurred, FitProblem given)
    {
        for (int row = 0; row < given.Region.Count && blurred.Observed != given.Observed; row++)
        {
            foreach ((int shell, Shell volumes) in given.Gradients.Shells.Index())
            {
                shellMeans[row][shell] = Math.Max(0, shellMeans[row][shell] + volumes.Volumes.Average(volume => given.Observed[row][volume] - blurred.Observed[row][volume]));
            }
        }

        return shellMeans;
    }
}
