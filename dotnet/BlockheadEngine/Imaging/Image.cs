namespace Blockhead.Imaging;

/// <summary>One or more volumes on a grid, in scaled intensities, each indexed by <see cref="VoxelGrid.IndexOf"/>.</summary>
internal sealed record Image(VoxelGrid Grid, IReadOnlyList<float[]> Volumes);

/// <summary>An image that a fit offers, with <paramref name="Outside"/> beyond the region.</summary>
internal sealed record VoxelMap(string Name, string Description, RegionValues Values, float Outside = 0);
