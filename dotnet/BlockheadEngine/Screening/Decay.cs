namespace Blockhead.Screening;

/// <summary>How the mean signal falls from shell to shell. It chooses between faults that explain the volumes' levels equally well.</summary>
/// <param name="B">Of each shell, rising.</param>
/// <param name="Levels">The log of each shell's mean.</param>
internal sealed record Decay(double[] B, double[] Levels)
{
    /// <summary>Of a brain's mean, in mm²/s.</summary>
    public const double UsualDiffusivity = 0.9e-3;

    /// <summary>The mean over tissue and fluid has more than any one tissue.</summary>
    private const double MostKurtosis = 1.5;

    /// <summary>In log units.</summary>
    private const double Slack = 0.05;

    /// <summary>Between the two lowest shells.</summary>
    public double Diffusivity => B.Length > 1 ? (Levels[0] - Levels[1]) / (B[1] - B[0]) : UsualDiffusivity;

    public double Unusualness => Math.Abs(Diffusivity - UsualDiffusivity);

    /// <summary>Zero where each further shell lies between a straight fall of the log and the slowest that tissue shows.</summary>
    public double Implausibility => Enumerable.Range(2, Math.Max(0, B.Length - 2)).Sum(shell =>
    {
        double step = B[shell] - B[shell - 1], slope = (Levels[shell - 2] - Levels[shell - 1]) / (B[shell - 1] - B[shell - 2]);
        double excess = Levels[shell] - (Levels[shell - 1] - slope * step);
        double most = Math.Min(slope * step, MostKurtosis / 6 * Diffusivity * Diffusivity * step * (B[shell] - B[shell - 2]));
        return Math.Max(0, Math.Max(-excess, excess - most) - Slack);
    });
}
