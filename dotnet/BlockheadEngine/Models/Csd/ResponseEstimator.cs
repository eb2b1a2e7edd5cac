using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Models.Csd;

/// <summary>Fits the response to the samples of single-fibre voxels, each at its angle to its own voxel's fibre.</summary>
internal static class ResponseEstimator
{
    /// <summary>The tensors' own profile, at this many angles, weighs as much as one sample. It decides only what the samples leave open.</summary>
    private const int PriorAngles = 16;

    private const int MostVoxels = 300, Rounds = 3;

    /// <summary>The profile is fitted to at least this degree and then cut, so that its fine detail does not alias into the terms that are kept.</summary>
    private const int ProfileDegree = 10;

    /// <summary>Starts from the shortlist's tensors, then keeps the voxels whose FOD has one tall peak, and fits again about that peak (Tournier et al. 2013).</summary>
    public static Response Estimate(FitProblem problem, int lmax, ParallelOptions parallel)
    {
        Response Fit(SingleFibre[] voxels, int degree) => new(
            new(degree), problem.Gradients, [.. problem.Gradients.Shells.Select(shell => shell.IsUnweighted ? [] : FitShell(voxels, shell, problem.Gradients, problem.Sigma, degree))]);

        SingleFibre[] shortlist = SingleFibres.Find(problem, parallel);
        var row = Region.Whole(new(shortlist.Length, 1, 1, Mat3.Identity, Vec3.Zero));
        var samples = new RegionValues(row, problem.Gradients.Count, [.. shortlist.SelectMany(voxel => voxel.Samples)]);
        SingleFibre[] chosen = shortlist[..Math.Min(shortlist.Length, MostVoxels)];

        // The choice is made at the default degree. A low one merges crossings, and a high one has unsteady peaks.
        int choosingDegree = CsdModel.DefaultLmax(problem.Gradients);
        for (int round = 0; round < Rounds; round++)
        {
            PeaksMap peaks = CsdSolver.Fit(samples, problem.Sigma, Fit(chosen, choosingDegree), parallel).Peaks;
            double Merit(int n) => Math.Sqrt(peaks[n, 0].Length) * Math.Pow(1 - peaks[n, 1].Length / peaks[n, 0].Length, 2);
            int[] best = [.. row.Voxels.Where(n => peaks[n, 0] != Vec3.Zero).OrderByDescending(Merit).Take(Math.Clamp(shortlist.Length / 2, 1, MostVoxels))];
            chosen = best.Length == 0 ? chosen : Array.ConvertAll(best, n => shortlist[n] with { Axis = peaks[n, 0].Unit() });
        }

        return Fit(chosen, lmax);
    }

    private static double[] FitShell(SingleFibre[] voxels, Shell shell, GradientTable gradients, double sigma, int lmax)
    {
        var profile = new ZonalFit(Math.Max(lmax, ProfileDegree));
        foreach (SingleFibre voxel in voxels)
        {
            foreach (int volume in shell.Volumes)
            {
                // The Rician target for the tensor's signal takes the noise floor out of the sample.
                double cosine = voxel.Axis.Dot(gradients.DirectionsRas[volume]), sample = voxel.Samples[volume];
                profile.Add(cosine, sample * Rician.BesselRatio(sample / sigma * voxel.Signal(shell.B, cosine) / sigma), 1);
            }
        }

        for (double cosine = 0.5 / PriorAngles; cosine < 1; cosine += 1.0 / PriorAngles)
        {
            profile.Add(cosine, voxels.Average(voxel => voxel.Signal(shell.B, cosine)), 1.0 / PriorAngles);
        }

        double[] zonal = profile.Solve()[..(lmax / 2 + 1)];

        // A shell of pure noise must still give something to divide by.
        zonal[0] = Math.Max(zonal[0], Rician.Floor * sigma);
        return zonal;
    }
}
