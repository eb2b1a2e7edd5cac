namespace Blockhead.Imaging;

/// <summary>One or more volumes on a grid, in scaled intensities, each indexed by <see cref="VoxelGrid.IndexOf"/>.</summary>
internal sealed record Image(VoxelGrid Grid, IReadOnlyList<float[]> Volumes);
