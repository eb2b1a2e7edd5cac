using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Csd;

/// <summary>A fibre orientation distribution for each voxel, the mean signal of each shell, and the response that they share.</summary>
internal sealed class CsdFit(Response response, RegionValues fod, RegionValues shellMeans, ParallelOptions parallel) : IFit
{
    public const string FodMap = "fod", ShellMeansMap = "shell_means";

    public Response Response => response;

    public RegionValues Fod => fod;

    public RegionValues ShellMeans => shellMeans;

    /// <summary>Null where each shell has one b-value.</summary>
    public ShellDecay? Decay { get; init; }

    public PeaksMap Peaks => field ??= FodPeaks.Find(fod, response.Harmonics, parallel);

    /// <summary>The constraint fixes most of an FOD's coefficients, so only their effective number counts. The main shell's mean is the first of them.</summary>
    public long DegreesOfFreedom =>
        (long)Math.Round(CsdFreedom.Of(fod, new(response), parallel)) + (shellMeans.Width - 1L) * fod.Region.Count + response.NumberCount + (Decay?.NumberCount ?? 0);

    public bool CountsEffectiveNumbers => true;

    public IReadOnlyList<VoxelMap> Maps =>
    [
        new(FodMap, "Fibre orientation distribution: spherical harmonics in MRtrix3's basis, in RAS", fod),
        Peaks.ToMap("Up to three FOD peaks in RAS, scaled by amplitude"),
        new(ShellMeansMap, "Signal averaged over all directions, for each shell by rising b", shellMeans),
        .. ShellDecay.MapsOf(Decay),
    ];

    public IReadOnlyList<FitFile> Files => [new(Response.FileName, response.Write)];

    public IReadOnlyDictionary<string, string> Choices => new Dictionary<string, string> { [CsdModel.Lmax.Name] = $"{response.Harmonics.Lmax}" };

    public RegionValues Predict(GradientTable gradients)
    {
        int[] shells = [.. gradients.BValues.Select(response.Gradients.NearestShell)];
        double[][] rows = [.. shells.Select((shell, volume) => response.Convolved(shell, gradients.DirectionsRas[volume]))];
        var anisotropy = new WideMatrix(gradients.Count, fod.Width, (volume, i) => i == 0 ? 0 : rows[volume][i]);
        var predicted = new RegionValues(fod.Region, gradients.Count);
        LaneRows.ForEachGroup(fod.Region.Count, fod.Width + shellMeans.Width + gradients.Count, parallel, (firstRow, scratch) =>
        {
            Span<Lanes> coefficients = scratch.Span[..fod.Width], means = scratch.Span.Slice(fod.Width, shellMeans.Width), signal = scratch.Span[^gradients.Count..];
            LaneRows.LoadGroup(fod, firstRow, coefficients);
            LaneRows.LoadGroup(shellMeans, firstRow, means);
            anisotropy.Multiply(coefficients, signal);
            for (int volume = 0; volume < signal.Length; volume++)
            {
                signal[volume] = Wide.Max(signal[volume] + means[shells[volume]], 0);
            }

            for (int lane = 0; lane < Math.Min(Lanes.Count, fod.Region.Count - firstRow); lane++)
            {
                LaneRows.Store(signal, lane, predicted[firstRow + lane]);
            }
        });
        Decay?.Apply(predicted, gradients, shellMeans);
        return predicted;
    }
}
