using ILGPU;

namespace Blockhead.Models.Blocks;

// A launch runs a list of jobs, each on one thread for every voxel of a brick. "Row" is a place in scratch memory, and "Result" in the rows that go back to the host.

/// <summary>What every block kernel is given.</summary>
internal readonly record struct Work<TJob>(
    ArrayView<TJob> Jobs, Resident Scan, ArrayView<FlatSolid> Solids, ArrayView<Layer> Layers, ArrayView<float> Scratch, ArrayView<float> Results)
    where TJob : unmanaged;

/// <summary>Find how a solid covers a brick, as <see cref="PatchRow"/>s.</summary>
/// <param name="Result">Where the overlap is also returned; negative for nowhere.</param>
internal readonly record struct Patch(int Solid, int Brick, int Row, int WithSlopes, int Result);

/// <summary>A patch to add to a brick's image, or to take from it.</summary>
internal readonly record struct Layer(int Solid, int Row, float Sign);

/// <summary>Render a brick of the canvas with some layers on it: the fill, then the sums.</summary>
internal readonly record struct Page(int Brick, int Row, int FirstLayer, int LayerCount, int Result);

/// <summary>Weigh the patch at <paramref name="Row"/> against a page's residual.</summary>
internal readonly record struct Projection(Page Page, int Solid, int Row, float ByFibre, float Stiffness);

/// <summary>Sum a row's worth of <see cref="Term"/>s over the voxels of consecutive patches.</summary>
internal readonly record struct Reduction(int Row, int Patches, int FirstTerm, int Result);

/// <summary>The product of three <see cref="PatchRow"/>s.</summary>
internal readonly record struct Term(int A, int B, int C);

/// <summary>Take steps of EM in a brick.</summary>
internal readonly record struct Renewal(int Brick, int Steps, int Result);
