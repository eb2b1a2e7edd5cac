using System.Runtime.InteropServices;
using System.Text;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Writes surfaces and lines as VTK XML polygon data.</summary>
internal static class VtpWriter
{
    public static void Write(Stream stream, Surface surface)
    {
        string shown = surface.Values.FirstOrDefault(values => values is { Width: 1, AreLabels: false }) is { } first ? $" Scalars=\"{first.Name}\"" : "";
        int[] ends = [.. Enumerable.Range(1, surface.Triangles.Length / 3).Select(count => 3 * count)];
        Write(stream, surface.PointsRas, "Polys", surface.Triangles, ends, $"<CellData{shown}>\n{DataArrays(surface.Values)}\n</CellData>");
    }

    public static void Write(Stream stream, LineSet set)
    {
        int points = 0;
        int[] ends = [.. set.Lines.Select(line => points += line.Length)];
        Write(stream, set.PointsRas(), "Lines", [.. Enumerable.Range(0, points)], ends, $"<PointData>\n{DataArrays(set.Values)}\n</PointData>");
    }

    /// <summary>Slicer reads an untagged model as LPS. The SPACE array holds "RAS" as character codes.</summary>
    private static void Write(Stream stream, float[] pointsRas, string cellKind, int[] connectivity, int[] ends, string data) => stream.Write(Encoding.UTF8.GetBytes($"""
        <?xml version="1.0"?>
        <VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt32">
        <PolyData>
        <FieldData><Array type="String" Name="SPACE" NumberOfTuples="1" format="ascii">82 65 83 0</Array></FieldData>
        <Piece NumberOfPoints="{pointsRas.Length / 3}" NumberOf{cellKind}="{ends.Length}">
        <Points>{DataArray("Points", 3, pointsRas)}</Points>
        <{cellKind}>{DataArray("connectivity", 1, connectivity)}{DataArray("offsets", 1, ends)}</{cellKind}>
        {data}
        </Piece>
        </PolyData>
        </VTKFile>

        """));

    private static string DataArrays(IEnumerable<ShapeValues> all) => string.Join('\n', all.Select(values =>
        values.AreLabels ? DataArray(values.Name, values.Width, Array.ConvertAll(values.Numbers, label => (int)label)) : DataArray(values.Name, values.Width, values.Numbers)));

    private static string DataArray<T>(string name, int components, T[] values) where T : struct
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values.AsSpan());
        string data = Convert.ToBase64String([.. BitConverter.GetBytes(bytes.Length), .. bytes]);
        return $"""<DataArray type="{(typeof(T) == typeof(int) ? "Int32" : "Float32")}" Name="{name}" NumberOfComponents="{components}" format="binary">{data}</DataArray>""";
    }
}
