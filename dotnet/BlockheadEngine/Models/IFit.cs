using Blockhead.Imaging;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Fascicles;

namespace Blockhead.Models;

/// <summary>A model with its numbers chosen.</summary>
internal interface IFit
{
    /// <summary>k: every number that was fitted to the data.</summary>
    long DegreesOfFreedom { get; }

    IReadOnlyList<VoxelMap> Maps { get; }

    /// <summary>What the fit saves beside its maps.</summary>
    IReadOnlyList<FitFile> Files => [];

    /// <summary>Most important first; empty for a model that has none.</summary>
    IReadOnlyList<Block> Blocks => [];

    /// <summary>Largest first; empty for a model without blocks.</summary>
    IReadOnlyList<Fascicle> Fascicles => [];

    /// <summary>What the fit decided for itself, such as its background, for the report.</summary>
    IReadOnlyDictionary<string, string> Choices => new Dictionary<string, string>();

    /// <summary>The noise-free signal in the fitted region, in the scan's intensities.</summary>
    RegionValues Predict(GradientTable gradients);
}

/// <summary>An image that a fit offers, saved as <c>Name.nii.gz</c> with <paramref name="Outside"/> beyond the region.</summary>
internal sealed record VoxelMap(string Name, string Description, RegionValues Values, float Outside = 0);

internal sealed record FitFile(string Name, Action<Stream> Write);

/// <summary>A saved fit, wherever its files are kept. A missing or damaged one is a <see cref="BadInputException"/>.</summary>
internal interface ISavedFit
{
    Region Region { get; }

    /// <summary>The volumes that were fitted.</summary>
    GradientTable Gradients { get; }

    RegionValues ReadMap(string name);

    Stream OpenFile(string name);
}
