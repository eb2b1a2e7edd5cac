namespace Blockhead.Screening;

/// <summary>Where the head is in one volume, against its median place.</summary>
/// <param name="Displacement">The root mean square over the brain, in mm.</param>
/// <param name="Translation">Of the brain's centre, in RAS mm.</param>
/// <param name="Rotation">A right-handed turn about this RAS vector through that centre, by its length in degrees.</param>
internal sealed record VolumeMotion(double Displacement, double[] Translation, double[] Rotation);

/// <summary>The head's motion, as <c>report.json</c> has it.</summary>
/// <param name="Mean">Of the displacements, in mm.</param>
/// <param name="LargestRotation">In degrees.</param>
/// <param name="Volumes">In the input's order; null for one that is not fitted.</param>
internal sealed record MotionReport(double Mean, double Largest, double LargestRotation, VolumeMotion?[] Volumes)
{
    /// <summary>In mm: about a voxel, and more than eddy currents and the measurement's own error give.</summary>
    private const double Large = 2;

    public static MotionReport? Of(VolumeMotion?[] volumes) => volumes.OfType<VolumeMotion>().ToArray() is [_, ..] known
        ? new(
            Math.Round(known.Average(volume => volume.Displacement), 2),
            known.Max(volume => volume.Displacement),
            Math.Round(known.Max(volume => Math.Sqrt(Noise.Rows.Dot(volume.Rotation, volume.Rotation))), 2),
            volumes)
        : null;

    public string Describe() => $"mean {Mean:F1} mm, at most {Largest:F1} mm and {LargestRotation:F1} degrees";

    public string[] Warnings() => Largest <= Large ? [] :
    [
        $"The head moved between volumes ({Describe()}). It is over {Large} mm from its usual place in "
            + $"{ScreeningReport.Listed(Enumerable.Range(0, Volumes.Length).Where(volume => Volumes[volume]?.Displacement > Large).Select(volume => $"volume {volume}"))} (counting from 0). "
            + "Blockhead does not correct motion: do that first, with FSL's eddy, MRtrix3's dwifslpreproc or QSIPrep.",
    ];
}
