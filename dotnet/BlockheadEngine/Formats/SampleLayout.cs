using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Fills the span with the file's next samples.</summary>
internal delegate void SampleFeed(Span<float> samples);

/// <summary>Sorts a file's samples into volumes. Memory is touched only as samples arrive, so a lying header costs none.</summary>
internal static class SampleLayout
{
    /// <param name="volumeAxis">The place of the volumes' axis among the file's four, from 0 (fastest) to 3.</param>
    public static Image Read(VoxelGrid grid, int volumeCount, int volumeAxis, SampleFeed feed)
    {
        int run = new[] { 1, grid.SizeI, grid.SizeI * grid.SizeJ, grid.VoxelCount }[volumeAxis];
        var volumes = new float[volumeCount][];
        Span<float> Volume(int index) => volumes[index] ??= GC.AllocateUninitializedArray<float>(grid.VoxelCount);

        if (run > 1)
        {
            for (int start = 0; start < grid.VoxelCount; start += run)
            {
                for (int volume = 0; volume < volumeCount; volume++)
                {
                    feed(Volume(volume).Slice(start, run));
                }
            }

            return new(grid, volumes);
        }

        int batch = (1 << 16) / volumeCount;
        float[] interleaved = new float[batch * volumeCount];
        for (int start = 0; start < grid.VoxelCount; start += batch)
        {
            int count = Math.Min(batch, grid.VoxelCount - start);
            feed(interleaved.AsSpan(0, count * volumeCount));
            for (int volume = 0; volume < volumeCount; volume++)
            {
                Span<float> target = Volume(volume).Slice(start, count);
                for (int voxel = 0; voxel < count; voxel++)
                {
                    target[voxel] = interleaved[voxel * volumeCount + volume];
                }
            }
        }

        return new(grid, volumes);
    }
}
