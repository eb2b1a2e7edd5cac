using Blockhead.Imaging;

namespace Blockhead.Models.Blocks;

/// <summary>A search's blocks, saved as a <c>model.json</c> without gain or fascicles.</summary>
internal sealed record BlockState(IReadOnlyList<Block> Blocks) : IFitState
{
    /// <summary>The streamlines that the blocks were made from, if any, in RAS mm.</summary>
    public IReadOnlyList<Vec3[]> Tracts { get; init; } = [];

    public string Model => BlockModel.ModelName;

    public int Count => Blocks.Count;

    public void Write(Stream stream) => ModelJson.Write(stream, new(Blocks, Gain: null));
}
