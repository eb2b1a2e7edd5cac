using Blockhead.Imaging;

namespace Blockhead.Models.Blocks;

/// <summary>Blocks in a region, in empty space or, given a background, in tissue.</summary>
internal sealed class BlockFit(IReadOnlyList<Block> blocks, Region region, TissueBackground? background, ParallelOptions? parallel = null) : IFit
{
    private const string ShellMeansMap = "shell-means";

    public IReadOnlyList<Block> Blocks => blocks;

    public long DegreesOfFreedom => blocks.Sum(block => block.ParameterCount) + (background?.DegreesOfFreedom ?? 0);

    public IReadOnlyList<VoxelMap> Maps => background is null ? [] : [new(ShellMeansMap, "Mean predicted signal of each shell", background.ShellMeans)];

    public IReadOnlyList<FitFile> Files =>
    [
        new(ModelJson.FileName, stream => ModelJson.Write(stream, new(blocks, background?.Gain))),
        new("blocks.vtp", stream => BlockVtp.Write(stream, blocks)),
        new("blocks.csv", stream => BlockTable.WriteCsv(stream, blocks)),
    ];

    public IReadOnlyDictionary<string, string> Choices => new Dictionary<string, string> { ["background"] = background is null ? "empty" : "tissue" };

    public static BlockFit Load(ISavedFit saved)
    {
        using Stream stream = saved.OpenFile(ModelJson.FileName);
        SavedBlocks model = ModelJson.Read(stream, ModelJson.FileName);
        if (model.Gain is not { } gain)
        {
            return new(model.Blocks, saved.Region, null);
        }

        RegionValues means = saved.ReadMap(ShellMeansMap);
        return means.Width == saved.Gradients.Shells.Count
            ? new(model.Blocks, saved.Region, new(means, saved.Gradients, gain))
            : throw new BadInputException($"The map '{ShellMeansMap}' has {means.Width} volumes, but the fit has {saved.Gradients.Shells.Count} shells.");
    }

    public RegionValues Predict(GradientTable gradients) =>
        background is null ? BlockRenderer.Render(blocks, region, gradients, parallel) : BlockRenderer.Render(blocks, background, gradients, parallel);
}
