using System.Runtime.InteropServices;
using System.Text;

namespace Blockhead.Models.Blocks;

/// <summary>Writes the blocks' mesh as VTK XML polygon data.</summary>
internal static class BlockVtp
{
    public static void Write(Stream stream, IReadOnlyList<Block> blocks)
    {
        BlockMesh mesh = BlockMesh.Of(blocks);
        string PerBlock(string name, Func<Block, double> value) => Array(name, "Float32", 1, [.. mesh.BlockOfTriangle.Select(index => (float)value(blocks[index]))]);

        // Slicer reads an untagged model as LPS. The SPACE array holds "RAS" as character codes.
        stream.Write(Encoding.ASCII.GetBytes($"""
            <?xml version="1.0"?>
            <VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt32">
            <PolyData>
            <FieldData>
            <Array type="String" Name="SPACE" NumberOfTuples="1" format="ascii">82 65 83 0</Array>
            </FieldData>
            <Piece NumberOfPoints="{mesh.PointsRas.Length / 3}" NumberOfPolys="{mesh.BlockOfTriangle.Length}">
            <Points>
            {Array("Points", "Float32", 3, mesh.PointsRas)}
            </Points>
            <Polys>
            {Array("connectivity", "Int32", 1, mesh.Triangles)}
            {Array("offsets", "Int32", 1, [.. Enumerable.Range(1, mesh.BlockOfTriangle.Length).Select(count => 3 * count)])}
            </Polys>
            <CellData Scalars="fa">
            {Array("block", "Int32", 1, [.. mesh.BlockOfTriangle.Select(index => index + 1)])}
            {Array("fascicle", "Int32", 1, [.. mesh.BlockOfTriangle.Select(index => blocks[index].Fascicle)])}
            {PerBlock("fa", block => block.Tissue.Fa)}
            {PerBlock("md", block => block.Tissue.Md)}
            {PerBlock("volume", block => block.Volume)}
            {Array("fibre_ras", "Float32", 3, mesh.FibreOfTriangleRas)}
            </CellData>
            </Piece>
            </PolyData>
            </VTKFile>

            """));
    }

    private static string Array<T>(string name, string type, int components, T[] values)
        where T : struct
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values.AsSpan());
        string data = Convert.ToBase64String([.. BitConverter.GetBytes(bytes.Length), .. bytes]);
        return $"""<DataArray type="{type}" Name="{name}" NumberOfComponents="{components}" format="binary">{data}</DataArray>""";
    }
}
