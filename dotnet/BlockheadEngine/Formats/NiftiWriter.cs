using System.IO.Compression;
using System.Runtime.InteropServices;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Writes float32 NIfTI-1, and leaves the stream open. Equal images give equal bytes.</summary>
internal static class NiftiWriter
{
    private const short Float32 = 16;
    private const short ScannerFrame = 1;
    private const byte Millimetres = 2;

    public static void Write(Stream stream, Image image, bool gzip) => Write(stream, image.Grid, image.Volumes.Count, index => image.Volumes[index], gzip);

    /// <summary>Writes values on their whole grid, holding one volume at a time.</summary>
    public static void Write(Stream stream, RegionValues values, float outside, bool gzip)
    {
        float[] volume = new float[values.Region.Grid.VoxelCount];
        float[] Scattered(int column)
        {
            values.Scatter(column, volume, outside);
            return volume;
        }

        Write(stream, values.Region.Grid, values.Width, Scattered, gzip);
    }

    private static void Write(Stream stream, VoxelGrid grid, int volumeCount, Func<int, float[]> volume, bool gzip)
    {
        ImageLimits.Check("The image to write", grid.SizeI, grid.SizeJ, grid.SizeK, volumeCount);
        using GZipStream? compressor = gzip ? new(stream, CompressionLevel.Fastest, leaveOpen: true) : null;
        Stream target = compressor ?? stream;
        target.Write(Header(grid, volumeCount));
        for (int index = 0; index < volumeCount; index++)
        {
            target.Write(MemoryMarshal.AsBytes(volume(index).AsSpan()));
        }
    }

    /// <summary>In the machine's byte order, as the samples are; readers tell which from the first field.</summary>
    private static byte[] Header(VoxelGrid grid, int volumeCount)
    {
        NiftiLayout layout = NiftiLayout.One;
        byte[] header = new byte[layout.FirstDataOffset];
        void Shorts(int offset, params int[] values) => Buffer.BlockCopy(Array.ConvertAll(values, v => (short)v), 0, header, offset, 2 * values.Length);
        void Floats(int offset, params double[] values) => Buffer.BlockCopy(Array.ConvertAll(values, v => (float)v), 0, header, offset, 4 * values.Length);

        (Mat3 m, Vec3 origin) = (grid.VoxelToRas, grid.OriginRas);
        var qform = QForm.Nearest(m);
        Mat3 shear = qform.VoxelToRas().Inverse() * m + -1 * Mat3.Identity;
        bool qformFits = shear.Row0.Length + shear.Row1.Length + shear.Row2.Length < 1e-3;

        MemoryMarshal.Write(header, layout.Size);
        Shorts(layout.Dim, volumeCount > 1 ? 4 : 3, grid.SizeI, grid.SizeJ, grid.SizeK, volumeCount, 1, 1, 1);
        Shorts(layout.Datatype, Float32, 8 * sizeof(float));
        Floats(layout.Pixdim, [qform.Handedness, .. qform.Spacing.ToArray(), 1, 1, 1, 1]);
        Floats(layout.VoxOffset, layout.FirstDataOffset);
        Floats(layout.Slope, 1, 0);
        header[layout.Units] = Millimetres;
        Shorts(layout.QformCode, qformFits ? ScannerFrame : 0);
        Shorts(layout.SformCode, ScannerFrame);
        Floats(layout.Quaternion, [.. qform.Quaternion.ToArray(), .. origin.ToArray()]);
        Floats(layout.Srow, [.. m.Row0.ToArray(), origin.X, .. m.Row1.ToArray(), origin.Y, .. m.Row2.ToArray(), origin.Z]);
        "n+1"u8.CopyTo(header.AsSpan(layout.Magic));
        return header;
    }
}
