namespace Blockhead.Imaging;

/// <summary><paramref name="Width"/> numbers for each voxel of a region, a voxel's numbers side by side.</summary>
internal sealed record RegionValues(Region Region, int Width, float[] Values)
{
    public RegionValues(Region region, int width)
        : this(region, width, new float[checked(region.Count * width)])
    {
    }

    /// <summary>The numbers of the region's <paramref name="row"/>th voxel.</summary>
    public Span<float> this[int row] => Values.AsSpan(row * Width, Width);

    public static RegionValues Gather(Image image, Region region)
    {
        // So few rows stay in the cache until all their columns are filled.
        const int Batch = 256;
        var gathered = new RegionValues(region, image.Volumes.Count);
        (float[] values, int width) = (gathered.Values, gathered.Width);
        for (int first = 0; first < region.Count; first += Batch)
        {
            int[] voxels = region.Voxels[first..Math.Min(first + Batch, region.Count)];
            for (int column = 0; column < width; column++)
            {
                float[] volume = image.Volumes[column];
                for (int row = 0; row < voxels.Length; row++)
                {
                    values[(first + row) * width + column] = volume[voxels[row]];
                }
            }
        }

        return gathered;
    }

    /// <summary>
    /// Along each axis, moves a share of the difference between each two neighbours of the region, which keeps every column's total.
    /// A negative share sharpens. With none, these very values are returned.
    /// </summary>
    public RegionValues Blurred(Vec3 shares)
    {
        (VoxelGrid grid, RegionValues result) = (Region.Grid, this);
        foreach (int axis in Enumerable.Range(0, 3).Where(axis => shares[axis] != 0))
        {
            (float[] from, float[] to, float share) = (result.Values, [.. result.Values], (float)shares[axis]);
            for (int row = 0; row < Region.Count; row++)
            {
                (int i, int j, int k) = grid.Locate(Region.Voxels[row]);
                (i, j, k) = axis == 0 ? (i + 1, j, k) : axis == 1 ? (i, j + 1, k) : (i, j, k + 1);
                int next = grid.Contains(i, j, k) ? Array.BinarySearch(Region.Voxels, grid.IndexOf(i, j, k)) : -1;
                for (int column = 0; column < Width && next >= 0; column++)
                {
                    float moved = share * (from[next * Width + column] - from[row * Width + column]);
                    to[row * Width + column] += moved;
                    to[next * Width + column] -= moved;
                }
            }

            result = this with { Values = to };
        }

        return result;
    }

    /// <summary>Fills a whole-grid volume with one column, and with <paramref name="outside"/> beyond the region.</summary>
    public void Scatter(int column, Span<float> volume, float outside = 0)
    {
        volume.Fill(outside);
        for (int row = 0; row < Region.Count; row++)
        {
            volume[Region.Voxels[row]] = Values[row * Width + column];
        }
    }
}
