using Blockhead.Imaging;
using Blockhead.Tracking;

namespace Blockhead.Models.Csd;

/// <summary>Deterministic multi-direction tractography on the peaks of a deconvolution (thesis §3.2.3).</summary>
internal static class CsdTracts
{
    /// <summary>The mean signal of the lowest shell that tells tissue from air, in sigmas: at b=0, and in a scan without it.</summary>
    private const double UnweightedAboveAir = 3, WeightedAboveAir = 1.5;

    /// <summary>Streamlines through the problem's region, in RAS mm. There are none where nothing looks like a bundle.</summary>
    public static IReadOnlyList<Vec3[]> Track(FitProblem problem, FitControl control)
    {
        CsdFit fit = CsdModel.Fit(problem, CsdModel.DefaultLmax(problem.Gradients), control);
        control.Progress?.Invoke(new("tracking"));
        double air = problem.Sigma * (problem.Gradients.Baseline is null ? WeightedAboveAir : UnweightedAboveAir);
        return Tracker.Track(new(fit.Peaks, row => fit.ShellMeans[row][0] > air), control.Parallel);
    }
}
