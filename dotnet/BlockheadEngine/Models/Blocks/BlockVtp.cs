using System.Text;
using static Blockhead.Formats.VtpLineWriter;

namespace Blockhead.Models.Blocks;

/// <summary>Writes the blocks' mesh as VTK XML polygon data.</summary>
internal static class BlockVtp
{
    public static void Write(Stream stream, IReadOnlyList<Block> blocks)
    {
        BlockMesh mesh = BlockMesh.Of(blocks);
        string PerBlock(string name, Func<Block, double> value) => DataArray(name, "Float32", 1, [.. mesh.BlockOfTriangle.Select(index => (float)value(blocks[index]))]);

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
            {DataArray("Points", "Float32", 3, mesh.PointsRas)}
            </Points>
            <Polys>
            {DataArray("connectivity", "Int32", 1, mesh.Triangles)}
            {DataArray("offsets", "Int32", 1, [.. Enumerable.Range(1, mesh.BlockOfTriangle.Length).Select(count => 3 * count)])}
            </Polys>
            <CellData Scalars="fa">
            {DataArray("block", "Int32", 1, [.. mesh.BlockOfTriangle.Select(index => index + 1)])}
            {DataArray("fascicle", "Int32", 1, [.. mesh.BlockOfTriangle.Select(index => blocks[index].Fascicle)])}
            {PerBlock("fa", block => block.Tissue.Fa)}
            {PerBlock("md", block => block.Tissue.Md)}
            {PerBlock("volume", block => block.Volume)}
            {DataArray("fibre_ras", "Float32", 3, mesh.FibreOfTriangleRas)}
            </CellData>
            </Piece>
            </PolyData>
            </VTKFile>

            """));
    }
}
