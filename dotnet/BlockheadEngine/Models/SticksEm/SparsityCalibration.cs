using Blockhead.Imaging;

namespace Blockhead.Models.SticksEm;

/// <summary>Chooses λ as the paper does: by how often it counts the sticks of simulated voxels rightly. They have the scan's scheme, SNR and tissue.</summary>
internal static class SparsityCalibration
{
    /// <summary>For a fit that is stopped before it has its own.</summary>
    public const float Uncalibrated = 16;

    private const int VoxelsOfEachCount = 512;

    /// <summary>In voxels with a stick too few. A false stick misleads more, and the paper's own λ leaves hardly any.</summary>
    private const int FalseStickCost = 6;

    /// <summary>Falling, so that a tie goes to the sparser fit.</summary>
    private static readonly float[] Lambdas = [64, 45, 34, 27, 22, 19, 16, 13, 10, 7];

    /// <summary>The crossings of the paper's Table 1, in degrees.</summary>
    private static readonly double[] Angles = [45, 50, 60, 90];

    /// <summary>The best λ and the share of voxels that it got right, or null if stopped.</summary>
    public static (float Lambda, double Accuracy)? Run(VoxelSet scan, SparseSelection selection, FitControl control)
    {
        var random = new Random(control.Seed);
        VoxelSet training = scan.With([.. Enumerable.Range(0, VoxelsOfEachCount * (selection.MostSticks + 1))
            .Select(row => Simulate(scan, selection.Tissue, row / VoxelsOfEachCount, Angles[row % Angles.Length], random))]);
        int[] missed = new int[Lambdas.Length], invented = new int[Lambdas.Length];
        training.ForEachGroup(group =>
        {
            Mixture[] candidates = control.Stop.IsCancellationRequested ? [] : selection.Candidates(group);
            for (int index = 0; index < Lambdas.Length && !control.Stop.IsCancellationRequested; index++)
            {
                Lanes counts = selection.Choose(group.Solver, candidates, Lambdas[index]).StickCount;
                float[] errors = [.. Enumerable.Range(0, group.Rows).Select(lane => counts[lane] - (group.FirstRow + lane) / VoxelsOfEachCount)];
                Interlocked.Add(ref missed[index], errors.Count(error => error < 0));
                Interlocked.Add(ref invented[index], errors.Count(error => error > 0));
            }
        });

        // Errors are few near the best value, so its neighbours help to steady the choice.
        int Cost(int index) => missed[index] + FalseStickCost * invented[index];
        int chosen = Enumerable.Range(0, Lambdas.Length).MinBy(index => Cost(Math.Max(index - 1, 0)) + 2 * Cost(index) + Cost(Math.Min(index + 1, Lambdas.Length - 1)));
        return control.Stop.IsCancellationRequested ? null : (Lambdas[chosen], 1 - (double)(missed[chosen] + invented[chosen]) / training.Count);
    }

    /// <summary>Equal sticks in a random frame, two of them at an angle and three at right angles, under Rician noise.</summary>
    private static float[] Simulate(VoxelSet scan, SharedTissue tissue, int sticks, double degrees, Random random)
    {
        double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble());
        Vec3 first = new Vec3(Normal(), Normal(), Normal()).Unit(), second = first.Cross(new(Normal(), Normal(), Normal())).Unit();
        Vec3[] axes = [first, sticks == 2 ? double.CosPi(degrees / 180) * first + double.SinPi(degrees / 180) * second : second, first.Cross(second)];
        double odds = tissue.StickShare / (1 - tissue.StickShare), ball = tissue.Snr / (1 + sticks * odds);
        float[] samples = new float[scan.Gradients.Count];
        for (int volume = 0; volume < samples.Length; volume++)
        {
            double b = scan.Gradients.BValues[volume] * Mixture.DiffusivityUnit, signal = ball * Math.Exp(-b * tissue.BallDiffusivity);
            foreach (Vec3 axis in axes.AsSpan(0, sticks))
            {
                double cosine = axis.Dot(scan.Gradients.DirectionsRas[volume]);
                signal += ball * odds * Math.Exp(-b * tissue.StickDiffusivity * cosine * cosine);
            }

            samples[volume] = (float)Math.Min(scan.Sigma * double.Hypot(signal + Normal(), Normal()), float.MaxValue);
        }

        return samples;
    }
}
