using System.Runtime.InteropServices;
using System.Text;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Writes lines in RAS mm, with numbers at their points, as VTK XML polygon data.</summary>
internal static class VtpLineWriter
{
    public static void Write(Stream stream, IReadOnlyList<Vec3[]> lines, IEnumerable<PointValues> values)
    {
        int points = 0;
        int[] ends = [.. lines.Select(line => points += line.Length)];

        // Slicer reads an untagged model as LPS. The SPACE array holds "RAS" as character codes.
        stream.Write(Encoding.ASCII.GetBytes($"""
            <?xml version="1.0"?>
            <VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt32">
            <PolyData>
            <FieldData>
            <Array type="String" Name="SPACE" NumberOfTuples="1" format="ascii">82 65 83 0</Array>
            </FieldData>
            <Piece NumberOfPoints="{points}" NumberOfLines="{lines.Count}">
            <Points>
            {DataArray("Points", "Float32", 3, [.. lines.SelectMany(line => line).SelectMany(point => point.ToArray()).Select(x => (float)x)])}
            </Points>
            <Lines>
            {DataArray("connectivity", "Int32", 1, [.. Enumerable.Range(0, points)])}
            {DataArray("offsets", "Int32", 1, ends)}
            </Lines>
            <PointData>
            {string.Join('\n', values.Select(array => DataArray(array.Name, "Float32", 1, [.. array.Lines.SelectMany(line => line)])))}
            </PointData>
            </Piece>
            </PolyData>
            </VTKFile>

            """));
    }

    public static string DataArray<T>(string name, string type, int components, T[] values)
        where T : struct
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values.AsSpan());
        string data = Convert.ToBase64String([.. BitConverter.GetBytes(bytes.Length), .. bytes]);
        return $"""<DataArray type="{type}" Name="{name}" NumberOfComponents="{components}" format="binary">{data}</DataArray>""";
    }
}
