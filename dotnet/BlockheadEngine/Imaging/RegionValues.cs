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
