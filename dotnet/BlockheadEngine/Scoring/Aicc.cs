namespace Blockhead.Scoring;

/// <summary>Akaike's criterion, corrected for a finite sample, of k fitted numbers and n samples. Lower is better.</summary>
internal static class Aicc
{
    public static bool IsDefined(long k, long n) => n > k + 1;

    /// <summary>Positive infinity where n ≤ k + 1: such a model is not tested by the data, and loses to any other.</summary>
    public static double Of(long k, long n, double nll) => IsDefined(k, n) ? 2 * nll + 2.0 * k + 2.0 * k * (k + 1) / (n - k - 1) : double.PositiveInfinity;

    /// <summary>
    /// What AICc undercharges where neighbouring voxels share their noise. A number that serves many voxels then fits
    /// <paramref name="redundancy"/> times as much noise, and one that serves a single voxel no more than before (Takeuchi's criterion).
    /// </summary>
    public static double Surcharge(long sharedK, double redundancy) => 2 * (redundancy - 1) * sharedK;
}
