using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using Blockhead.Formats;
using Blockhead.Formats.Tracts;
using Blockhead.Imaging;
using static Blockhead.Tests.Formats.Samples;

namespace Blockhead.Tests.Formats;

/// <summary>Files in the formats that Blockhead reads but does not write.</summary>
internal static class Specimens
{
    public static string[] TractForms { get; } = ["a.tck", "little.trk", "big.trk", "ascii.vtk", "binary.vtk", "5.1.vtk", "ascii.vtp", "base64.vtp", "zlib.vtp", "appended.vtp"];

    /// <summary>Coordinates are multiples of 1/8, which every format holds exactly.</summary>
    public static Vec3[][] Lines(Random random)
    {
        double Next() => random.Next(-800, 800) / 8.0;
        return [.. Enumerable.Range(0, random.Next(1, 6)).Select(_ => Enumerable.Range(0, random.Next(1, 9)).Select(_ => new Vec3(Next(), Next(), Next())).ToArray())];
    }

    public static List<Vec3[]> ReadLines(string path, FileSource? source = null)
    {
        List<Vec3[]> lines = [];
        TractFile.Read(path, [], lines.Add, source);
        return lines;
    }

    /// <summary>The VTK forms are in LPS.</summary>
    public static byte[] Tracts(string form, Vec3[][] lines)
    {
        float[] lps = [.. lines.SelectMany(line => line).SelectMany(p => new[] { (float)-p.X, (float)-p.Y, (float)p.Z })];
        int[] indices = [.. Enumerable.Range(0, lps.Length / 3)], ends = [.. lines.Select((_, line) => lines.Take(line + 1).Sum(points => points.Length))];
        int[] cells = [.. lines.SelectMany((line, at) => indices[(ends[at] - line.Length)..ends[at]].Prepend(line.Length))];
        byte[] Legacy(string version, string encoding) => Text($"# vtk DataFile Version {version}\nSPACE=LPS\n{encoding}\nDATASET POLYDATA\nPOINTS {indices.Length} float\n");
        string heading = $"\nLINES {lines.Length} {cells.Length}\n";
        return form switch
        {
            "a.tck" => Bytes(stream => TckWriter.Write(stream, lines)),
            "little.trk" or "big.trk" => Trk(lines, form == "big.trk"),
            "ascii.vtk" => [.. Legacy("4.2", "ASCII"), .. Text(string.Join(' ', lps) + heading + string.Join(' ', cells))],
            "binary.vtk" => [.. Legacy("4.2", "BINARY"), .. Raw(true, lps), .. Text(heading), .. Raw(true, cells)],
            "5.1.vtk" =>
            [
                .. Legacy("5.1", "BINARY"), .. Raw(true, lps), .. Text($"\nMETADATA\nINFORMATION 0\n\nLINES {lines.Length + 1} {indices.Length}\nOFFSETS vtktypeint32\n"),
                .. Raw(true, [0, .. ends]), .. Text("\nCONNECTIVITY vtktypeint32\n"), .. Raw(true, indices),
            ],
            _ => Vtp(form, lps, indices, ends),
        };
    }

    /// <summary>With the volumes reversed and stored fastest, and the first axis reversed.</summary>
    public static byte[] Mif(Image image, GradientTable table)
    {
        VoxelGrid grid = image.Grid;
        Mat3 axes = grid.VoxelToRas * Mat3.Diagonal(-1, 1, 1);
        var spacing = new Vec3(axes.Column(0).Length, axes.Column(1).Length, axes.Column(2).Length);
        Mat3 turn = axes * Mat3.Diagonal(1 / spacing.X, 1 / spacing.Y, 1 / spacing.Z);
        Vec3 origin = grid.ToRas(new(grid.SizeI - 1, 0, 0));
        static string Row(string key, Vec3 first, double last) => $"{key}: {first.X},{first.Y},{first.Z},{last}\n";
        string header = $"mrtrix image\ndim: {grid.SizeI},{grid.SizeJ},{grid.SizeK},{table.Count}\n{Row("vox", spacing, double.NaN)}layout: -1,+2,+3,-0\ndatatype: Float32BE\nscaling: 1,2\n"
            + string.Concat(Enumerable.Range(0, 3).Select(row => Row("transform", turn[row], origin[row])))
            + string.Concat(table.DirectionsRas.Zip(table.BValues, (direction, b) => Row("dw_scheme", direction, b))) + "file: . 1400\nEND\n";
        return [.. Text(header.PadRight(1400, '\0')), .. Raw<float>(true, [.. Enumerable.Range(0, grid.VoxelCount).SelectMany(voxel => image.Volumes.Reverse().Select(volume => (volume[voxel] - 1) / 2))])];
    }

    /// <summary>Four voxels at R = 0, -1, -2 and -3 mm.</summary>
    public static byte[] Segments(string replace = "NRRD", string with = "NRRD") => Text("""
        NRRD0004
        type: unsigned char
        dimension: 4
        space: left-posterior-superior
        sizes: 2 4 1 1
        space directions: none (1,0,0) (0,1,0) (0,0,1)
        encoding: ascii
        Segment0_ID:=a
        Segment0_LabelValue:=1
        Segment0_Layer:=0
        Segment0_Name:=genu
        Segment1_ID:=b
        Segment1_LabelValue:=2
        Segment1_Layer:=0
        Segment1_Name:=corps calleux é
        Segment2_ID:=c
        Segment2_LabelValue:=1
        Segment2_Layer:=1
        Segment2_Name:=lesion

        1 0  2 1  0 1  0 0
        """.Replace(replace, with));

    private static byte[] Text(string text) => Encoding.UTF8.GetBytes(text);

    private static byte[] Raw<T>(bool bigEndian, params T[] values)
        where T : unmanaged => [.. values.SelectMany(value => MemoryMarshal.AsBytes([value]).ToArray() is var bytes && bigEndian ? Enumerable.Reverse(bytes) : bytes)];

    /// <summary>A 10 x 20 x 30 grid of 2 mm voxels in LPS order, under a matrix in RAS order, with one scalar a point.</summary>
    private static byte[] Trk(Vec3[][] lines, bool big)
    {
        byte[] header = new byte[1000];
        (int At, byte[] Bytes)[] fields =
        [
            (0, Text("TRACK")), (6, Raw<short>(big, 10, 20, 30)), (12, Raw(big, 2f, 2, 2)), (36, Raw<short>(big, 1)),
            (440, Raw(big, 2f, 0, 0, -9, 0, 2, 0, -19, 0, 0, 2, -29, 0, 0, 0, 1)), (948, Text("LPS")), (988, Raw(big, lines.Length, 2, 1000)),
        ];
        Array.ForEach(fields, field => field.Bytes.CopyTo(header, field.At));
        return [.. header, .. lines.SelectMany(line => Raw(big, line.Length).Concat(line.SelectMany(p => Raw(big, (float)(10 - p.X), (float)(20 - p.Y), (float)(30 + p.Z), 7))))];
    }

    private static byte[] Vtp(string form, float[] points, int[] indices, int[] ends)
    {
        List<byte> appended = [];
        string Array<T>(string name, string type, T[] values)
            where T : unmanaged
        {
            byte[] raw = Raw(false, values), sized = [.. Raw(false, raw.Length), .. raw], packed = Bytes(stream =>
            {
                using var zlib = new ZLibStream(stream, CompressionLevel.Optimal);
                zlib.Write(raw);
            });
            string rest = form switch
            {
                "ascii.vtp" => "format='ascii'>" + string.Join(' ', values),
                "base64.vtp" => "format='binary'>" + Convert.ToBase64String(sized),
                "zlib.vtp" => "format='binary'>" + Convert.ToBase64String(Raw(false, 1, 32768, raw.Length, packed.Length)) + Convert.ToBase64String(packed),
                _ => $"format='appended' offset='{appended.Count}'>",
            };
            appended.AddRange(sized);
            return $"<DataArray Name='{name}' type='{type}' {rest}</DataArray>";
        }

        string xml = $"<VTKFile {(form == "zlib.vtp" ? "compressor='vtkZLibDataCompressor'" : "")}><PolyData><FieldData>{Array("SPACE", "String", Text("LPS\0"))}</FieldData>"
            + $"<Piece NumberOfPoints='{indices.Length}' NumberOfLines='{ends.Length}'><Points>{Array("Points", "Float32", points)}</Points>"
            + $"<Lines>{Array("connectivity", "Int32", indices)}{Array("offsets", "Int32", ends)}</Lines></Piece></PolyData>";
        return form == "appended.vtp" ? [.. Text(xml + "<AppendedData encoding='raw'>_"), .. appended, .. Text("</AppendedData></VTKFile>")] : Text(xml + "</VTKFile>");
    }
}
