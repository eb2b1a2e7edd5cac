using Blockhead.Imaging;

namespace Blockhead.Models;

/// <summary>A model whose search can continue from a checkpoint, a file or an earlier fit.</summary>
internal interface IResumableModel : IModel
{
    /// <summary>A start for a fit of a few voxels at the origin, which takes that fit through most of the model's code.</summary>
    IFitState? RehearsalStart => null;

    /// <param name="name">What messages call the file.</param>
    IFitState ReadState(Stream stream, string name);

    /// <summary>A start along streamlines; or the given start, where there is one, with the streamlines to guide the search.</summary>
    IFitState? StartAlong(IReadOnlyList<LineSource> tracts, IFitState? given, Scan scan, Region region, ICollection<string> warnings) => given;
}

/// <summary>Where a search stands. Only its own model looks inside.</summary>
internal interface IFitState
{
    string Model { get; }

    /// <summary>How many solids it has. Reports and progress count them as blocks.</summary>
    int Count { get; }

    /// <summary>Equal states give equal bytes.</summary>
    void Write(Stream stream);
}
