using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Models;

/// <summary>Lets a model with one level for each voxel and shell follow each volume's own b: the level falls in a line through the shell's mean b.</summary>
/// <param name="Rates">For each voxel and shell, in mm²/s. They are zero on a shell of one b-value.</param>
internal sealed record ShellDecay(RegionValues Rates, GradientTable Gradients)
{
    private const string MapName = "shell-decay";

    /// <summary>What AICc charges for one more number, at the least.</summary>
    private const double Price = 2;

    /// <summary>One for a shell whose voxels share their rate, and otherwise one a voxel.</summary>
    public long NumberCount => Gradients.Shells.Index().Where(shell => shell.Item.IsJittered)
        .Sum(shell => Enumerable.Range(0, Rates.Region.Count).All(row => Rates[row][shell.Index] == Rates[0][shell.Index]) ? 1L : Rates.Region.Count);

    public static bool IsNeeded(GradientTable gradients) => gradients.Shells.Any(shell => shell.IsJittered);

    public static VoxelMap[] MapsOf(ShellDecay? decay) => decay is null ? [] : [new(MapName, "How fast each shell's level falls with b within the shell, mm²/s", decay.Rates)];

    /// <summary>Fits what <paramref name="predicted"/> leaves. A shell's voxels share one rate, unless one each lowers the AICc.</summary>
    public static ShellDecay Fit(FitProblem problem, RegionValues predicted, RegionValues levels, ParallelOptions parallel)
    {
        (GradientTable table, double sigma, int count) = (problem.Gradients, problem.Sigma, problem.Region.Count);
        var rates = new RegionValues(problem.Region, table.Shells.Count);
        foreach ((int index, Shell shell) in table.Shells.Index().Where(shell => shell.Item.IsJittered))
        {
            // For each voxel, in sigmas: the change that a unit rate makes, and the residual along that change.
            double norm = Math.Sqrt(shell.Volumes.Sum(volume => Math.Pow(table.BValues[volume] - shell.B, 2)));
            double[] reach = new double[count], along = new double[count];
            Parallel.For(0, count, parallel, row =>
            {
                reach[row] = Math.Max(levels[row][index] / sigma, Rician.Floor) * norm;
                foreach (int volume in shell.Volumes)
                {
                    (double y, double nu) = (problem.Observed[row][volume] / sigma, predicted[row][volume] / sigma);
                    along[row] += (y * Rician.BesselRatio(y * nu) - nu) * (shell.B - table.BValues[volume]) / norm;
                }
            });
            double shared = reach.Zip(along, (r, a) => r * a).Sum() / reach.Sum(r => r * r);
            bool ownRatesPay = reach.Zip(along, (r, a) => Math.Pow(a - shared * r, 2)).Sum() > Price * count;
            for (int row = 0; row < count; row++)
            {
                rates[row][index] = (float)(ownRatesPay ? along[row] / reach[row] : shared);
            }
        }

        return new(rates, table);
    }

    /// <summary>Null for a fit that was saved without one.</summary>
    public static ShellDecay? Load(ISavedFit saved) => saved.HasMap(MapName) ? new(saved.ReadMap(MapName, saved.Gradients.Shells.Count), saved.Gradients) : null;

    /// <summary>Moves a prediction from the shells' mean b to each volume's own.</summary>
    public void Apply(RegionValues predicted, GradientTable asked, RegionValues levels)
    {
        int[] shells = [.. asked.BValues.Select(Gradients.NearestShell)];
        float[] offsets = [.. asked.BValues.Select((b, volume) => (float)(b - Gradients.Shells[shells[volume]].B))];
        for (int row = 0; row < predicted.Region.Count; row++)
        {
            Span<float> signal = predicted[row], level = levels[row], rate = Rates[row];
            for (int volume = 0; volume < signal.Length; volume++)
            {
                signal[volume] = Math.Max(signal[volume] - level[shells[volume]] * rate[shells[volume]] * offsets[volume], 0);
            }
        }
    }
}
