using System.Text;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Writes lines in MRtrix's track format, whose points are RAS mm.</summary>
internal static class TckWriter
{
    // The header states its own length, so it is padded to one that any count fits in.
    private const int HeaderBytes = 96;

    public static void Write(Stream stream, IReadOnlyCollection<IEnumerable<Vec3>> lines)
    {
        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        string header = FormattableString.Invariant($"mrtrix tracks\ncount: {lines.Count}\ndatatype: Float32LE\nfile: . {HeaderBytes}\nEND\n");
        writer.Write(Encoding.ASCII.GetBytes(header.PadRight(HeaderBytes, '\0')));
        foreach (Vec3 point in lines.SelectMany(line => line.Append(Marker(double.NaN))).Append(Marker(double.PositiveInfinity)))
        {
            writer.Write((float)point.X);
            writer.Write((float)point.Y);
            writer.Write((float)point.Z);
        }
    }

    private static Vec3 Marker(double value) => new(value, value, value);
}
