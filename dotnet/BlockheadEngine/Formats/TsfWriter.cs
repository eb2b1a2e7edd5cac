using System.Runtime.InteropServices;
using System.Text;

namespace Blockhead.Formats;

/// <summary>Writes MRtrix's track scalar format, which goes beside a .tck file of the same lines.</summary>
internal static class TsfWriter
{
    // The header states its own length, so it is padded to one that any count fits in.
    private const int HeaderBytes = 96;

    public static void Write(Stream stream, PointValues values)
    {
        string header = FormattableString.Invariant($"mrtrix track scalars\ncount: {values.Lines.Length}\ndatatype: Float32LE\nfile: . {HeaderBytes}\nEND\n");
        float[] numbers = [.. values.Lines.SelectMany(line => line.Append(float.NaN)), float.PositiveInfinity];
        stream.Write(Encoding.ASCII.GetBytes(header.PadRight(HeaderBytes, '\0')));
        stream.Write(MemoryMarshal.AsBytes(numbers.AsSpan()));
    }
}
