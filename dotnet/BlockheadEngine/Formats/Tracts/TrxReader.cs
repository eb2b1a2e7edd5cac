using System.Buffers.Binary;
using System.IO.Compression;
using Blockhead.Imaging;

namespace Blockhead.Formats.Tracts;

/// <summary>Reads the lines of a TRX archive: every point in RAS mm in one array, and where each line starts in another. Both are little-endian.</summary>
internal static class TrxReader
{
    private const int MostPointsInLine = 1 << 22;

    public static IEnumerable<Vec3[]> Read(Stream stream, string name)
    {
        using ZipArchive archive = Open(stream, name);
        ZipArchiveEntry? Entry(string stem) => archive.Entries.FirstOrDefault(entry => entry.FullName.StartsWith(stem + ".", StringComparison.Ordinal));
        BadInputException Damaged(string why) => new($"{name}: this is not a TRX file, or it is damaged: {why}.");

        // A file with no lines has its header alone.
        (ZipArchiveEntry? positions, ZipArchiveEntry? offsets) = (Entry("positions"), Entry("offsets"));
        if ((positions ?? offsets) is null && Entry("header") is not null)
        {
            yield break;
        }

        if (positions is null || offsets is null)
        {
            throw Damaged("it needs positions and offsets");
        }

        SampleFormat format = Path.GetExtension(positions.Name) is ".float16" or ".float32" or ".float64"
            ? SampleFormat.Named(Path.GetExtension(positions.Name)[1..]) ?? SampleFormat.Of<Half>()
            : throw Damaged("its positions are not real numbers");
        int offsetBytes = Path.GetExtension(offsets.Name) switch { ".uint32" or ".int32" => 4, ".uint64" or ".int64" => 8, _ => throw Damaged("its offsets are not whole numbers") };
        using Stream points = positions.Open(), starts = offsets.Open();
        using var source = ByteSource.Raw(points, name);
        source.Expect(positions.Length);

        // Writers differ on whether the last line's end is among the offsets. If it is, the line after it is empty.
        byte[] next = new byte[8];
        long total = positions.Length / (3 * format.Bytes), start = 0;
        for (bool isLast = false; !isLast;)
        {
            isLast = starts.ReadAtLeast(next.AsSpan(0, offsetBytes), offsetBytes, throwOnEndOfStream: false) < offsetBytes;
            long end = isLast ? total : BinaryPrimitives.ReadInt64LittleEndian(next);
            float[] numbers = end >= start && end <= Math.Min(total, start + MostPointsInLine) ? new float[3 * (end - start)] : throw Damaged("its offsets do not fit its positions");
            format.Read(source, numbers);
            yield return [.. numbers.Chunk(3).Select(point => new Vec3(point[0], point[1], point[2]))];
            start = end;
        }
    }

    private static ZipArchive Open(Stream stream, string name)
    {
        try
        {
            return new(stream, ZipArchiveMode.Read, leaveOpen: true);
        }
        catch (InvalidDataException error)
        {
            throw new BadInputException($"{name}: this is not a TRX file, which is a zip archive, or it is truncated.", error);
        }
    }
}
