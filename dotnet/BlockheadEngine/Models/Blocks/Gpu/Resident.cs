using Blockhead.Compute;
using ILGPU;

namespace Blockhead.Models.Blocks;

/// <param name="B">In ms/µm².</param>
internal readonly record struct FlatGradient(Float3 Direction, float B);

/// <summary>What stays on the device for as long as its canvas lives. Rows are laid out brick by brick.</summary>
internal struct Resident
{
    public ArrayView<float> Positions, Observed, Targets, ShellMeans, SignalFloors, Gains;

    /// <summary>For each brick, Σ overlap and then Σ overlap·signal in each volume.</summary>
    public ArrayView<float> Image;

    public ArrayView<FlatGradient> Gradients;

    /// <summary>As <see cref="Rendering.Scheme.Jitter"/>.</summary>
    public ArrayView<float> Jitter;

    /// <summary>Each shell's first volume, and then the number of volumes.</summary>
    public ArrayView<int> ShellStarts;

    public ArrayView<Term> Terms;

    public int Volumes, Shells, FirstWeighted, InTissue;

    public readonly Rows ImageOf(int brick, int lane) => new(Image, brick * (1 + Volumes), lane);

    public readonly Rows TargetsOf(int brick, int lane) => new(Targets, brick * Volumes, lane);

    /// <summary>As <see cref="Search.Canvas.Weight"/>.</summary>
    public readonly float Weight(int brick, int lane, float fill) => InTissue != 0 ? Gains[brick * Wide.Count + lane] / MathF.Max(fill, 1) : 1;
}
