using Blockhead.Imaging;
using Google.Protobuf;

namespace Blockhead.Host.Messages;

/// <summary>Sends an image, or a region's values as a whole image, holding one volume at a time.</summary>
internal static class ImageSender
{
    public static IEnumerable<Wire.ImagePiece> ToPieces(this RegionValues values, float outside = 0) => ToPieces(values.Region.Grid, values.Width, Samples(values, outside));

    public static IEnumerable<Wire.ImagePiece> ToPieces(this Image image) => ToPieces(image.Grid, image.Volumes.Count, image.Volumes.SelectMany(volume => Pieces.Of<float>(volume)));

    /// <summary>The same values in the same places in the world, on the smallest part of the grid that holds them. Without any, that is its first voxel.</summary>
    public static RegionValues Cropped(this RegionValues values)
    {
        VoxelGrid whole = values.Region.Grid;
        if (values.Region.Count == 0)
        {
            return values with { Region = new(new(1, 1, 1, whole.VoxelToRas, whole.OriginRas), []) };
        }

        (int I, int J, int K)[] voxels = Array.ConvertAll(values.Region.Voxels, whole.Locate);
        (int i, int j, int k) = (voxels.Min(v => v.I), voxels.Min(v => v.J), voxels.Min(v => v.K));
        var part = new VoxelGrid(voxels.Max(v => v.I) - i + 1, voxels.Max(v => v.J) - j + 1, voxels.Max(v => v.K) - k + 1, whole.VoxelToRas, whole.ToRas(new(i, j, k)));
        return values with { Region = new(part, Array.ConvertAll(voxels, v => part.IndexOf(v.I - i, v.J - j, v.K - k))) };
    }

    private static IEnumerable<Wire.ImagePiece> ToPieces(VoxelGrid grid, int volumeCount, IEnumerable<ByteString> samples)
    {
        var header = new Wire.ImageHeader
        {
            Grid = grid.ToMessage(),
            VolumeCount = (uint)volumeCount,
            SampleType = Wire.SampleType.Float32,
            AxisOrder = { Wire.Axis.I, Wire.Axis.J, Wire.Axis.K, Wire.Axis.Volume },
        };
        return Pieces.Numbered(samples).Select(chunk => new Wire.ImagePiece { Chunk = chunk }).Prepend(new() { Header = header });
    }

    private static IEnumerable<ByteString> Samples(RegionValues values, float outside)
    {
        float[] volume = new float[values.Region.Grid.VoxelCount];
        for (int column = 0; column < values.Width; column++)
        {
            values.Scatter(column, volume, outside);
            foreach (ByteString piece in Pieces.Of<float>(volume))
            {
                yield return piece;
            }
        }
    }
}
