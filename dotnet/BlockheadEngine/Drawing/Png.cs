using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;
using ICSharpCode.SharpZipLib.Checksum;

namespace Blockhead.Drawing;

/// <summary>Writes 8-bit RGB pictures.</summary>
internal static class Png
{
    public static string DataUri(Picture picture)
    {
        (int width, int height) = (picture.Width, picture.Height);

        // A row begins with its filter, and zero is none.
        var lines = new byte[height * (1 + 3 * width)];
        for (int row = 0; row < height; row++)
        {
            MemoryMarshal.AsBytes(picture.Pixels.AsSpan(row * width, width)).CopyTo(lines.AsSpan(row * (1 + 3 * width) + 1));
        }

        using var rows = new MemoryStream();
        using (var zlib = new ZLibStream(rows, CompressionLevel.Optimal, leaveOpen: true))
        {
            zlib.Write(lines);
        }

        return "data:image/png;base64," + Convert.ToBase64String(
        [
            0x89, .. "PNG\r\n\x1A\n"u8,
            .. Chunk([.. "IHDR"u8, .. BigEndian(width), .. BigEndian(height), 8, 2, 0, 0, 0]),
            .. Chunk([.. "IDAT"u8, .. rows.ToArray()]),
            .. Chunk([.. "IEND"u8]),
        ]);
    }

    private static byte[] Chunk(byte[] typeAndData)
    {
        var crc = new Crc32();
        crc.Update(typeAndData);
        return [.. BigEndian(typeAndData.Length - 4), .. typeAndData, .. BigEndian(crc.Value)];
    }

    private static byte[] BigEndian(long number)
    {
        var bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, (uint)number);
        return bytes;
    }
}
