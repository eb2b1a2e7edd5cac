using Blockhead.Imaging;
using Blockhead.Models.Tensor;
using Blockhead.Noise;

namespace Blockhead.Models.Csd;

/// <summary>A voxel that seems to hold one fibre population, with its tensor.</summary>
/// <param name="Diffusivities">The eigenvalues, largest first, in mm²/s.</param>
internal sealed record SingleFibre(float[] Samples, double S0, Vec3 Diffusivities, Vec3 Axis)
{
    /// <summary>The tensor's signal at an angle to the axis, with the two small eigenvalues averaged.</summary>
    public double Signal(double b, double cosine) =>
        S0 * Math.Exp(-b * Math.Max(double.Lerp((Diffusivities.Y + Diffusivities.Z) / 2, Diffusivities.X, cosine * cosine), 0));
}

/// <summary>Shortlists voxels for the response from the whole scan, by their tensors. They are ranked against each other, so no threshold of FA is needed.</summary>
internal static class SingleFibres
{
    private const int MostCandidates = 12_000, MostChosen = 3000;

    /// <summary>In sigmas, for the lowest shell.</summary>
    private const double AboveAir = 3;

    /// <summary>Strong contrast is measured at this rank, which a few artefacts cannot reach.</summary>
    private const int StrongRank = 30;

    /// <summary>Shares of strong contrast. The least admits one bundle where the strongest voxels hold two.</summary>
    private const double LeastContrast = 0.4, MostContrast = 3;

    /// <summary>Of the largest eigenvalue. A tensor with less is held at its physical limit, by an artefact that only looks like a fibre.</summary>
    private const double LeastRadialShare = 0.002;

    public static SingleFibre[] Find(FitProblem problem, ParallelOptions parallel)
    {
        Shell shell = problem.Gradients.Shells[Response.MainShellOf(problem.Gradients)];
        RegionValues samples = Candidates(problem, shell);
        TensorFit tensors = TensorSolver.Fit(samples, problem.Gradients, problem.Sigma, parallel);
        samples = tensors.Levelled(samples, problem.Gradients);
        var voxels = new SingleFibre[samples.Region.Count];
        double[] contrasts = new double[voxels.Length], linearities = new double[voxels.Length];
        Parallel.For(0, voxels.Length, parallel, row =>
        {
            (Vec3 d, Mat3 axes) = tensors.MatrixOf(row).SymmetricEigen();
            SingleFibre voxel = voxels[row] = new(samples[row].ToArray(), tensors.S0.Values[row], d, axes.Row0);
            if (d.Z > LeastRadialShare * d.X && voxel.Samples.Max() < 2 * voxel.S0 + 5 * problem.Sigma)
            {
                // Contrast is the signal along the second axis less that along the first: air, water and crossings have little.
                contrasts[row] = voxel.S0 * (Math.Exp(-shell.B * d.Y) - Math.Exp(-shell.B * d.X));

                // Taking off about two standard errors keeps noisy voxels from winning by luck.
                double doubt = 6 * problem.Sigma / (shell.B * voxel.Signal(shell.B, Math.Sqrt(1.0 / 3)) * Math.Sqrt(shell.Volumes.Length));
                linearities[row] = (d.X - d.Y - doubt) / d.X;
            }
        });

        double[] sorted = [.. contrasts];
        Array.Sort(sorted);
        double strong = sorted[^Math.Clamp(sorted.Length / 10, 1, StrongRank)];
        int[] shortlist = [.. Enumerable.Range(0, voxels.Length).Where(row => contrasts[row] >= LeastContrast * strong && contrasts[row] <= MostContrast * strong)];
        return [.. shortlist.OrderByDescending(row => linearities[row]).Take(Math.Clamp(shortlist.Length / 2, 1, MostChosen)).Select(row => voxels[row])];
    }

    /// <summary>The voxels above air whose signal varies most with direction, or the region where nothing stands out.</summary>
    private static RegionValues Candidates(FitProblem problem, Shell shell)
    {
        Image image = problem.Scan.Image;
        float[] level = VoxelPower.RootMeanSquare(image, problem.Gradients.Shells[0].Volumes);
        int[] bright = Region.Where(image.Grid, voxel => level[voxel] > AboveAir * problem.Sigma).Voxels;
        Array.Sort(Variation(image, shell, bright), bright);
        int[] usable = Array.FindAll(bright[^Math.Min(bright.Length, MostCandidates)..], voxel => image.Volumes.All(volume => float.IsFinite(volume[voxel])));
        Array.Sort(usable);
        if (usable.Length == 0)
        {
            return problem.Observed;
        }

        RegionValues samples = RegionValues.Gather(image, new(image.Grid, usable));
        foreach (ref float sample in samples.Values.AsSpan())
        {
            sample = Math.Max(sample, (float)(Rician.Floor * problem.Sigma));
        }

        return samples;
    }

    /// <summary>Each voxel's sum of squares about its mean on the shell.</summary>
    private static double[] Variation(Image image, Shell shell, int[] voxels)
    {
        double[] sums = new double[voxels.Length], squares = new double[voxels.Length];
        foreach (float[] volume in shell.Volumes.Select(index => image.Volumes[index]))
        {
            for (int n = 0; n < voxels.Length; n++)
            {
                double sample = volume[voxels[n]];
                sums[n] += sample;
                squares[n] += sample * sample;
            }
        }

        return [.. squares.Select((square, n) => square - sums[n] * sums[n] / shell.Volumes.Length)];
    }
}
