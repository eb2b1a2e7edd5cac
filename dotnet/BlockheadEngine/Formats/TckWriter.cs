using System.Runtime.InteropServices;
using System.Text;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Writes MRtrix's track format, whose points are RAS mm, and the track scalars (.tsf) that go beside it.</summary>
internal static class TckWriter
{
    // The header states its own length, so it is padded to one that any count fits in.
    private const int HeaderBytes = 96;

    public static void Write(Stream stream, IReadOnlyList<Vec3[]> lines) =>
        Write(stream, "tracks", 3, [.. lines.Select(line => line.SelectMany(point => point.ToArray()).Select(x => (float)x))]);

    public static void WriteScalars(Stream stream, IReadOnlyList<Vec3[]> lines, ShapeValues values)
    {
        int end = 0;
        Write(stream, "track scalars", 1, [.. lines.Select(line => values.Numbers[end..(end += line.Length)])]);
    }

    /// <summary>A point of NaN ends a line, and one of infinity the file.</summary>
    private static void Write(Stream stream, string kind, int width, IEnumerable<float>[] lines)
    {
        string header = FormattableString.Invariant($"mrtrix {kind}\ncount: {lines.Length}\ndatatype: Float32LE\nfile: . {HeaderBytes}\nEND\n");
        float[] numbers = [.. lines.SelectMany(line => line.Concat(Enumerable.Repeat(float.NaN, width))), .. Enumerable.Repeat(float.PositiveInfinity, width)];
        stream.Write(Encoding.ASCII.GetBytes(header.PadRight(HeaderBytes, '\0')));
        stream.Write(MemoryMarshal.AsBytes(numbers.AsSpan()));
    }
}
