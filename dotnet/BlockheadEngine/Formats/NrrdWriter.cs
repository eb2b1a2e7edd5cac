using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using Blockhead.Imaging;
using static System.FormattableString;

namespace Blockhead.Formats;

/// <summary>Writes gzipped float32 NRRD in LPS, as 3D Slicer does, and leaves the stream open.</summary>
internal static class NrrdWriter
{
    private static readonly Mat3 RasToLps = Mat3.Diagonal(-1, -1, 1);

    /// <summary>Writes values on their whole grid, holding one volume at a time. With <paramref name="gradients"/>, the file is a DWI NRRD.</summary>
    public static void Write(Stream stream, RegionValues values, float outside, GradientTable? gradients = null)
    {
        VoxelGrid grid = values.Region.Grid;
        ImageLimits.Check("The image to write", grid.SizeI, grid.SizeJ, grid.SizeK, values.Width);
        bool series = values.Width > 1 || gradients is not null;
        string[] header =
        [
            "NRRD0005",
            "type: float",
            series ? "dimension: 4" : "dimension: 3",
            "space: left-posterior-superior",
            Invariant($"sizes: {grid.SizeI} {grid.SizeJ} {grid.SizeK}") + (series ? Invariant($" {values.Width}") : ""),
            "space directions: " + string.Join(' ', Enumerable.Range(0, 3).Select(axis => $"({Lps(grid.VoxelToRas.Column(axis), ',')})")) + (series ? " none" : ""),
            "kinds: domain domain domain" + (series ? " list" : ""),
            BitConverter.IsLittleEndian ? "endian: little" : "endian: big",
            "encoding: gzip",
            $"space origin: ({Lps(grid.OriginRas, ',')})",
            .. gradients is null ? [] : DiffusionLines(gradients),
        ];
        stream.Write(Encoding.ASCII.GetBytes(string.Join('\n', header) + "\n\n"));

        using var compressor = new GZipStream(stream, CompressionLevel.Fastest, leaveOpen: true);
        float[] volume = new float[grid.VoxelCount];
        for (int column = 0; column < values.Width; column++)
        {
            values.Scatter(column, volume, outside);
            compressor.Write(MemoryMarshal.AsBytes(volume.AsSpan()));
        }
    }

    /// <summary>Each b is the nominal one times its gradient's squared norm, so a volume without a direction reads back as b=0.</summary>
    private static string[] DiffusionLines(GradientTable table)
    {
        double nominal = table.BValues.Where((_, volume) => table.DirectionsRas[volume] != Vec3.Zero).DefaultIfEmpty().Max();
        return
        [
            "measurement frame: (1,0,0) (0,1,0) (0,0,1)",
            "modality:=DWMRI",
            Invariant($"DWMRI_b-value:={nominal}"),
            .. table.BValues.Select((b, volume) => Invariant($"DWMRI_gradient_{volume:D4}:={Lps((nominal > 0 ? Math.Sqrt(b / nominal) : 0) * table.DirectionsRas[volume], ' ')}")),
        ];
    }

    private static string Lps(Vec3 ras, char separator) => string.Join(separator, (RasToLps * ras).ToArray().Select(value => Invariant($"{(value == 0 ? 0 : value)}")));
}
