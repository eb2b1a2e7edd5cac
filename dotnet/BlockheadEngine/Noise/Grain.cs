using Blockhead.Imaging;

namespace Blockhead.Noise;

/// <summary>
/// How the scanner's noise is shared between neighbouring voxels. Anatomy and the unrest of a living head are smooth, so they are
/// removed by taking steps across an axis; that leaves the noise's correlation along the axis as it was.
/// </summary>
/// <param name="Lengths">For each axis, the sum of the correlations at all lags: how many voxels are worth one.</param>
/// <param name="StepGain">The variance that steps along all three axes keep of such noise.</param>
/// <param name="Ringing">For each axis, how far the correlation then dips below zero. An edge overshoots by about as much of its step.</param>
internal sealed record Grain(double[] Lengths, double StepGain, Vec3 Ringing)
{
    /// <summary>A patch is this many grains wide, and no narrower than the usual window of a denoiser.</summary>
    private const int PatchGrains = 4, NarrowestPatch = 6, WidestPatch = 12;

    public static Grain Independent { get; } = new([1, 1, 1], 1, Vec3.Zero);

    /// <summary>Of a patch that holds enough of such noise to measure it. A wider one would hold more anatomy.</summary>
    public int PatchSide => Math.Clamp((int)(PatchGrains * Lengths.Min()), NarrowestPatch, WidestPatch);

    /// <summary>How many voxels are worth one.</summary>
    public double Voxels => Lengths[0] * Lengths[1] * Lengths[2];

    /// <summary>About the share of independent noise's level that cubic interpolation to such a grain leaves.</summary>
    public double Quieting => Math.Pow(Voxels, -1.0 / 8);

    public static Grain Of(Patch[] patches)
    {
        double[] lengths = [1, 1, 1], dips = new double[3];
        double stepGain = 1;
        for (int axis = 0; axis < 3; axis++)
        {
            Patch[] rough = Array.ConvertAll(patches, patch => patch.Differenced((axis + 1) % 3).Differenced((axis + 2) % 3));
            double[] byLag = [.. Enumerable.Range(1, rough[0].Shape[axis] - 1).Select(lag => Quantile.Of(Array.ConvertAll(rough, patch => (float)patch.Correlation(axis, lag)), 0.5))];

            // Beyond its first zero, a correlation is mostly its own error (Geyer, 1992).
            double[] positive = [.. byLag.TakeWhile(correlation => correlation is > 0 and < 1)];
            lengths[axis] += 2 * positive.Sum();
            stepGain *= 1 - positive.FirstOrDefault();
            dips[axis] = positive.Length == 0 ? 0 : Math.Max(0, -byLag.Skip(positive.Length).Take(2).DefaultIfEmpty().Min());
        }

        return new(lengths, stepGain, new(dips[0], dips[1], dips[2]));
    }

    /// <summary>Of the patch's noise that has this grain.</summary>
    public float Variance(Patch patch) => (float)(patch.Rough().Powers().Average() / StepGain);
}
