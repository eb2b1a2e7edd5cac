using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Tensor;
using Blockhead.Noise;

namespace Blockhead.Models.ThreeTissue;

/// <summary>The unweighted signal of pure CSF, grey matter and white matter, in sigmas, from the purest voxels of the whole scan.</summary>
/// <param name="Found">Which of them the scan showed. The others follow from those, by the thesis's ratios.</param>
internal sealed record SignalPriors(Spread[] Signals, bool[] Found)
{
    private const int MostCandidates = 30_000, FewestPure = 5;

    /// <summary>In sigmas.</summary>
    private const double AboveAir = 4;

    /// <summary>Above this b, tissue no longer decays as a tensor does.</summary>
    private const double HighestB = 1500;

    /// <summary>Deviations as shares of the mean. The purest voxels are more alike than the tissue is, so there is a least one.</summary>
    private const double LeastWidth = 0.1, MostWidth = 0.3, AssumedWidth = 0.2;

    /// <summary>The thesis's Table 2.1.</summary>
    private static readonly double[] Typical = [2673, 1202, 690];

    public static SignalPriors Estimate(FitProblem problem, ParallelOptions parallel)
    {
        Spread?[] measured = [.. Purest(Candidates(problem, parallel)).Select(Measure)];
        double[] gains = [.. measured.Select((spread, tissue) => spread?.Mean / Typical[tissue]).OfType<double>()];
        double gain = gains.Length > 0 ? Math.Exp(gains.Average(Math.Log)) : Brightness(problem) / Typical[Draw.GreySignal];
        double width = gains.Length > 0 ? AssumedWidth : MostWidth;
        return new([.. measured.Select((spread, tissue) => spread ?? new(gain * Typical[tissue], width * gain * Typical[tissue]))], [.. measured.Select(spread => spread is not null)]);
    }

    /// <summary>Each tissue's plausible voxels are ranked against each other, and a quarter are kept.</summary>
    private static Candidate[][] Purest(Candidate[] all)
    {
        // At b=1000 both kinds of matter are about as bright, and scalp, muscle and ghosts are darker.
        double bright = Quantile.Of([.. all.Select(voxel => (float)voxel.Weighted)], 0.75);
        Candidate[] matter = [.. all.Where(voxel => voxel.Weighted > bright / 2 && voxel.Md is > 0.3 and < 1.2)];
        static Candidate[] Best(IEnumerable<Candidate> voxels, int share, Func<Candidate, double> impurity) =>
            [.. voxels.OrderBy(impurity).Take(Math.Max(voxels.Count() / share, FewestPure))];
        return
        [
            Best(all.Where(voxel => voxel.Md > 2.4 && voxel.Fa < 0.2 + voxel.FaNoise && voxel.S0 > 2 * bright), 4, voxel => -voxel.S0),
            Best(Best(matter.Where(voxel => voxel.Fa < 0.1 + voxel.FaNoise), 2, voxel => voxel.Fa), 2, voxel => voxel.Md),
            Best(matter.Where(voxel => voxel.Fa > 0.3 + voxel.FaNoise), 4, voxel => -voxel.Fa),
        ];
    }

    /// <summary>The median and the quartiles stand in for the moments, and the variance gains the thesis's 10%.</summary>
    private static Spread? Measure(Candidate[] pure)
    {
        if (pure.Length < FewestPure)
        {
            return null;
        }

        float[] signals = [.. pure.Select(voxel => (float)voxel.S0)];
        double middle = Quantile.Of(signals, 0.5), deviation = Math.Sqrt(1.1) * (Quantile.Of(signals, 0.75) - Quantile.Of(signals, 0.25)) / 1.349;
        return new(middle, Math.Clamp(deviation, LeastWidth * middle, MostWidth * middle));
    }

    private static Candidate[] Candidates(FitProblem problem, ParallelOptions parallel)
    {
        Shell main = problem.Gradients.WeightedShells.First();
        Shell[] shells = [.. problem.Gradients.Shells.Where(shell => shell.B <= Math.Max(main.B, HighestB))];
        int[] volumes = [.. shells.SelectMany(shell => shell.Volumes)];
        var image = new Image(problem.Scan.Grid, [.. volumes.Select(volume => problem.Scan.Image.Volumes[volume])]);
        float[] level = VoxelPower.RootMeanSquare(problem.Scan.Image, shells[0].Volumes);
        int[] bright = EvenSpread.Of(Region.Where(image.Grid, voxel => level[voxel] > AboveAir * problem.Sigma).Voxels, MostCandidates);
        int[] usable = Array.FindAll(bright, voxel => image.Volumes.All(volume => float.IsFinite(volume[voxel]) && volume[voxel] >= 0));
        GradientTable table = problem.Gradients.Select(volumes);
        if (!table.TellsDiffusivity || usable.Length == 0)
        {
            return [];
        }

        TensorFit tensors = TensorSolver.Fit(RegionValues.Gather(image, new(image.Grid, usable)), table, problem.Sigma, parallel);
        float[] Map(string name) => tensors.Maps.Single(map => map.Name == name).Values.Values;
        return [.. tensors.S0.Values.Zip(Map("md"), Map("fa")).Select(voxel =>
        {
            // Noise gives the five anisotropic components of an isotropic tensor an FA of √18.75 times the relative error of its MD.
            double s0 = voxel.First / problem.Sigma, decay = main.B * voxel.Second;
            return new Candidate(s0, voxel.Second / Draw.DiffusivityUnit, voxel.Third, Math.Sqrt(18.75 / main.Volumes.Length) / (s0 * Math.Exp(-decay) * decay));
        })];
    }

    /// <summary>The region's median unweighted signal, were it all grey matter.</summary>
    private static double Brightness(FitProblem problem)
    {
        Shell lowest = problem.Gradients.Shells[0];
        float[] levels = [.. Enumerable.Range(0, problem.Region.Count).Select(row => lowest.Volumes.Average(volume => problem.Observed[row][volume]))];
        return Math.Max(Quantile.Of(levels, 0.5) / problem.Sigma, 1) * Math.Exp(Math.Min(lowest.B * Draw.DiffusivityUnit, 5));
    }

    /// <summary>A voxel's tensor: S0 in sigmas, MD in µm²/ms, FA, and the FA that noise alone would give it.</summary>
    private sealed record Candidate(double S0, double Md, double Fa, double FaNoise)
    {
        /// <summary>At b=1000.</summary>
        public double Weighted => S0 * Math.Exp(-Md);
    }
}
