using System.Buffers.Binary;
using System.IO.Compression;
using ICSharpCode.SharpZipLib.Checksum;

namespace Blockhead.Drawing;

/// <summary>Writes 8-bit RGB pictures.</summary>
internal static class Png
{
    /// <param name="pixel">Of a column and a row, counted from the top left.</param>
    public static string DataUri(int width, int height, Func<int, int, Colour> pixel)
    {
        using var rows = new MemoryStream();
        using (var zlib = new ZLibStream(rows, CompressionLevel.Optimal, leaveOpen: true))
        {
            // A row begins with its filter, and zero is none.
            var line = new byte[1 + 3 * width];
            for (int row = 0; row < height; row++)
            {
                for (int column = 0; column < width; column++)
                {
                    (line[1 + 3 * column], line[2 + 3 * column], line[3 + 3 * column]) = pixel(column, row);
                }

                zlib.Write(line);
            }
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
