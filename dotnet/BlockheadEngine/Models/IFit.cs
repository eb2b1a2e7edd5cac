using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Models;

/// <summary>A model with its numbers chosen. Saving, streaming, the cohort's table and Slicer know it through this alone.</summary>
internal interface IFit
{
    /// <summary>k: every number that was fitted to the data.</summary>
    long DegreesOfFreedom { get; }

    /// <summary>Whether that is an effective number, less than the count, since a constraint holds the numbers in check.</summary>
    bool CountsEffectiveNumbers => false;

    /// <summary>Those of them that describe many voxels at once, such as a solid's.</summary>
    long SharedDegreesOfFreedom => 0;

    IReadOnlyList<VoxelMap> Maps { get; }

    IReadOnlyList<Table> Tables => [];

    IReadOnlyList<Surface> Surfaces => [];

    IReadOnlyList<LineSet> LineSets => [];

    /// <summary>What the fit saves beside all those.</summary>
    IReadOnlyList<FitFile> Files => [];

    /// <summary>What another fit can continue from; null unless the model is an <see cref="IResumableModel"/>.</summary>
    IFitState? State => null;

    /// <summary>What the fit decided for itself, such as its background, for the report.</summary>
    IReadOnlyDictionary<string, string> Choices => new Dictionary<string, string>();

    /// <summary>What it found, in a line or two for a person.</summary>
    IEnumerable<(string Label, string Text)> Findings => [];

    /// <summary>Doubts about the result.</summary>
    IEnumerable<string> Warnings => [];

    /// <summary>The noise-free signal in the fitted region, in the scan's intensities.</summary>
    RegionValues Predict(GradientTable gradients);
}

internal sealed record FitFile(string Name, Action<Stream> Write);

/// <summary>A saved fit, wherever its files are kept. A missing or damaged one is a <see cref="BadInputException"/>.</summary>
internal interface ISavedFit
{
    Region Region { get; }

    /// <summary>The volumes that were fitted.</summary>
    GradientTable Gradients { get; }

    bool HasMap(string name);

    /// <param name="width">How many volumes it must have, where that is known.</param>
    RegionValues ReadMap(string name, int? width = null);

    /// <summary>A map that may reach beyond the region.</summary>
    Image ReadWholeMap(string name);

    Stream OpenFile(string name);
}
