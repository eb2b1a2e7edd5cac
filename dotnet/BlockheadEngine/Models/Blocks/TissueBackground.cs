using Blockhead.Imaging;

namespace Blockhead.Models.Blocks;

/// <summary>Whatever is isotropic in each voxel, which leaves the blocks to explain what depends on direction.</summary>
/// <param name="ShellMeans">The mean predicted signal of each shell of <paramref name="Gradients"/>, blocks included.</param>
internal sealed record TissueBackground(RegionValues ShellMeans, GradientTable Gradients, Gain Gain)
{
    /// <summary>Null where each shell has one b-value.</summary>
    public ShellDecay? Decay { get; init; }

    public long DegreesOfFreedom => ShellMeans.Values.LongLength + Gain.ParameterCount + (Decay?.NumberCount ?? 0);

    public int ShellOf(double b)
    {
        IReadOnlyList<Shell> shells = Gradients.Shells;
        double Nearest(int shell) => shells[shell].Volumes.Select(volume => Gradients.BValues[volume]).MinBy(fitted => Math.Abs(fitted - b));
        int best = Enumerable.Range(0, shells.Count).MinBy(shell => Math.Abs(Nearest(shell) - b));
        return GradientTable.SameShell(Nearest(best), b)
            ? best
            : throw new BadInputException(
                $"This fit has a background only on the shells it was fitted to (b = {string.Join(", ", shells.Select(shell => $"{shell.B:0}"))}), so it cannot predict b = {b:0}.");
    }
}
