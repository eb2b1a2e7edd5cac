using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Fascicles;
using Blockhead.Models.Blocks.Measuring;

namespace Blockhead.Models.Blocks;

/// <summary>Blocks in a region, in empty space or, given a background, in tissue.</summary>
internal sealed class BlockFit(IReadOnlyList<Block> blocks, Region region, TissueBackground? background, ParallelOptions? parallel = null) : IFit
{
    private const string ShellMeansMap = "shell-means";

    public IReadOnlyList<Block> Blocks => blocks;

    public IReadOnlyList<Fascicle> Fascicles { get; private init; } = [];

    public long DegreesOfFreedom => SharedDegreesOfFreedom + (background?.DegreesOfFreedom ?? 0);

    public long SharedDegreesOfFreedom => blocks.Sum(block => block.ParameterCount);

    public IReadOnlyList<VoxelMap> Maps => field ??= [Labels ?? FascicleMap.Of(blocks, new(blocks, region, parallel ?? new()), parallel ?? new()), .. BackgroundMaps];

    public IReadOnlyList<Table> Tables => [BlockTable.Of(blocks), FascicleTables.Summary(Fascicles, blocks), FascicleTables.Profiles(Fascicles)];

    public IReadOnlyList<Surface> Surfaces => field ??= [BlockMesh.Of(blocks).ToSurface(blocks)];

    public IReadOnlyList<LineSet> LineSets => [new("centerlines", "One line a fascicle", [.. Fascicles.Select(Vec3[] (fascicle) => [.. fascicle.Profile.Select(station => station.Position)])], [])];

    public IReadOnlyList<FitFile> Files => [new(ModelJson.FileName, stream => ModelJson.Write(stream, new(blocks, background?.Gain) { Fascicles = Fascicles }))];

    public IFitState State => new BlockState(blocks);

    public IEnumerable<(string, string)> Findings => Fascicles.Take(1).Select(largest => ("Fascicles",
        $"{Fascicles.Count:N0}; the largest is {largest.Length:N0} mm long and {largest.Volume:N0} mm3, with FA {(double.IsNaN(largest.Tissue.Fa) ? "undetermined" : $"{largest.Tissue.Fa:F2}")}"));

    /// <summary>What the search has to say of its course.</summary>
    public IReadOnlyDictionary<string, string> SearchNotes { get; init; } = new Dictionary<string, string>();

    public IReadOnlyDictionary<string, string> Choices => new Dictionary<string, string>(SearchNotes) { ["background"] = background is null ? "empty" : "tissue" };

    private VoxelMap? Labels { get; init; }

    private IReadOnlyList<VoxelMap> BackgroundMaps => background is null ? [] :
        [new(ShellMeansMap, "Mean predicted signal of each shell", background.ShellMeans), .. Compartments.Maps(blocks, background, parallel), .. ShellDecay.MapsOf(background.Decay)];

    public static BlockFit Load(ISavedFit saved)
    {
        using Stream stream = saved.OpenFile(ModelJson.FileName);
        SavedBlocks model = ModelJson.Read(stream, ModelJson.FileName);
        TissueBackground? background = model.Gain is { } gain ? new(saved.ReadMap(ShellMeansMap, saved.Gradients.Shells.Count), saved.Gradients, gain) { Decay = ShellDecay.Load(saved) } : null;
        return new(model.Blocks, saved.Region, background) { Fascicles = model.Fascicles };
    }

    /// <summary>The same fit, with its blocks linked into fascicles.</summary>
    public BlockFit Linked(GradientTable gradients)
    {
        ParallelOptions threads = parallel ?? new();
        var cells = new BlockField(blocks, region, threads);
        (IReadOnlyList<Block> owned, IReadOnlyList<Fascicle> fascicles) = Linker.Link(cells, gradients, threads);
        return new(owned, region, background, parallel) { Fascicles = fascicles, SearchNotes = SearchNotes, Labels = FascicleMap.Of(owned, cells, threads) };
    }

    public RegionValues Predict(GradientTable gradients) =>
        background is null ? BlockRenderer.Render(blocks, region, gradients, parallel) : BlockRenderer.Render(blocks, background, gradients, parallel);
}
