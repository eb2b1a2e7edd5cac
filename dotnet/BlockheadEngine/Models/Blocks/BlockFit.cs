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

    public long DegreesOfFreedom => blocks.Sum(block => block.ParameterCount) + (background?.DegreesOfFreedom ?? 0);

    public IReadOnlyList<VoxelMap> Maps => field ??= [Labels ?? FascicleMap.Of(blocks, new(blocks, region, parallel ?? new()), parallel ?? new()), .. BackgroundMaps];

    public IReadOnlyList<FitFile> Files =>
    [
        new(ModelJson.FileName, stream => ModelJson.Write(stream, new(blocks, background?.Gain) { Fascicles = Fascicles })),
        new("blocks.vtp", stream => BlockVtp.Write(stream, blocks)),
        new("blocks.csv", stream => BlockTable.WriteCsv(stream, blocks)),
        new("fascicles.csv", stream => FascicleTables.WriteSummary(stream, Fascicles, blocks)),
        new("profiles.csv", stream => FascicleTables.WriteProfiles(stream, Fascicles)),
        new("centerlines.tck", stream => TckWriter.Write(stream, [.. Fascicles.Select(fascicle => fascicle.Profile.Select(station => station.Position))])),
    ];

    /// <summary>What the search has to say of its course.</summary>
    public IReadOnlyDictionary<string, string> SearchNotes { get; init; } = new Dictionary<string, string>();

    public IReadOnlyDictionary<string, string> Choices => new Dictionary<string, string>(SearchNotes) { ["background"] = background is null ? "empty" : "tissue" };

    private VoxelMap? Labels { get; init; }

    private IReadOnlyList<VoxelMap> BackgroundMaps => background is null ? [] :
        [new(ShellMeansMap, "Mean predicted signal of each shell", background.ShellMeans), .. Compartments.Maps(blocks, background, parallel)];

    public static BlockFit Load(ISavedFit saved)
    {
        using Stream stream = saved.OpenFile(ModelJson.FileName);
        SavedBlocks model = ModelJson.Read(stream, ModelJson.FileName);
        if (model.Gain is not { } gain)
        {
            return new(model.Blocks, saved.Region, null) { Fascicles = model.Fascicles };
        }

        RegionValues means = saved.ReadMap(ShellMeansMap);
        return means.Width == saved.Gradients.Shells.Count
            ? new(model.Blocks, saved.Region, new(means, saved.Gradients, gain)) { Fascicles = model.Fascicles }
            : throw new BadInputException($"The map '{ShellMeansMap}' has {means.Width} volumes, but the fit has {saved.Gradients.Shells.Count} shells.");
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
