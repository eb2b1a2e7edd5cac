using System.Text;
using Blockhead.Compute;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models.Bundles.Page;

namespace Blockhead.Models.Bundles;

/// <param name="fa">Of all the tissue, as the anatomy under the bundles.</param>
internal sealed class BundleFit(BundleRecord record, BundleSignal signal, RegionValues fa, ParallelOptions parallel) : IFit
{
    private const string FaMap = "fa";

    private readonly BundleTables tables = new(record.Bundles, record.Samples, record.HasRegion);

    public BundleRecord Record => record;

    public IEnumerable<string> Warnings => record.OwnWarnings;

    public long DegreesOfFreedom => record.NumberCount;

    public long SharedDegreesOfFreedom => record.NumberCount - signal.ShellMeans.Values.Length;

    /// <summary>False where one shell was fitted.</summary>
    public bool HasFa { get; init; } = true;

    public IReadOnlyList<VoxelMap> Maps =>
    [
        .. Undetermined.Unless(HasFa, [new(FaMap, "Fractional anisotropy of the tensor", fa)], keep: [FaMap]),
        new(PeaksMap.Name, "Up to three directions of the bundles in RAS, scaled by their density", signal.Fibres, float.NaN),
        new(BundleSignal.ShellMeansMap, "Mean signal of each shell", signal.ShellMeans),
        .. ShellDecay.MapsOf(signal.Decay),
        .. record.Bundles.Select(bundle => new VoxelMap(bundle.Path, $"{bundle.Name.Words}: its share of each voxel", bundle.Shares)),
    ];

    public IReadOnlyList<Table> Tables => [tables.Summary, tables.Profiles, tables.Asymmetry];

    public IReadOnlyList<Surface> Surfaces => field ??= BuildSurfaces();

    public IReadOnlyList<LineSet> LineSets => [.. record.Bundles.Select(bundle => new LineSet(bundle.Path, bundle.Name.Words, bundle.Lines, [], bundle.Name.Colour))];

    /// <summary>The page takes longest and uses one thread, so it comes first, and spare threads prepare the other files meanwhile.</summary>
    public IReadOnlyList<FitFile> Files =>
    [
        new(BundlePage.FileName, stream => stream.Write(Encoding.UTF8.GetBytes(BundlePage.Of(Record, Surfaces, fa, signal.ShellMeans.Region, signal.Gradients)))),
        new(BundleRecord.FileName, stream => Record.Write(stream, signal.Shapes)),
    ];

    public IReadOnlyDictionary<string, string> Choices => record.Atlas is null ? new Dictionary<string, string>() : new() { ["atlas"] = record.Atlas, ["correlation"] = $"{record.Correlation:F2}" };

    public IEnumerable<(string, string)> Findings => [("Bundles", string.Join(", ", record.Bundles.CountBy(bundle => bundle.Status).Select(status => $"{status.Value} {status.Key}")))];

    public static BundleFit Load(ISavedFit saved)
    {
        (BundleRecord record, Vec3[] shapes) = BundleRecord.Read(saved);
        var signal = new BundleSignal(saved.ReadMap(BundleSignal.ShellMeansMap, shapes.Length), saved.ReadMap(PeaksMap.Name, 3 * BundleSignal.MostFibres), saved.Gradients, shapes)
        {
            Decay = ShellDecay.Load(saved),
        };
        Image fa = saved.ReadWholeMap(Undetermined.KeptName(saved, FaMap));
        return new(record, signal, RegionValues.Gather(fa, Region.Where(saved.Region.Grid, voxel => fa.Volumes[0][voxel] > 0)), new()) { HasFa = !Undetermined.WasBlanked(saved, FaMap) };
    }

    public RegionValues Predict(GradientTable gradients) => signal.Predict(gradients, parallel);

    private Surface[] BuildSurfaces()
    {
        var surfaces = new Surface[record.Bundles.Count];
        Threads.ForEach(surfaces.Length, parallel, index => surfaces[index] = BundleSurface.Of(record.Bundles[index]));
        return surfaces;
    }
}
