using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using Blockhead.Imaging;
using static System.FormattableString;

namespace Blockhead.Formats;

/// <summary>Writes gzipped float32 NRRD in LPS, as 3D Slicer does, and leaves the stream open.</summary>
internal static class NrrdWriter
{
    private const string IdentityFrame = "measurement frame: (1,0,0) (0,1,0) (0,0,1)";

    private static readonly Mat3 RasToLps = Mat3.Diagonal(-1, -1, 1);

    /// <summary>Writes values on their whole grid, holding one volume at a time. With <paramref name="gradients"/>, the file is a DWI NRRD.</summary>
    public static void Write(Stream stream, RegionValues values, float outside, GradientTable? gradients = null)
    {
        VoxelGrid grid = values.Region.Grid;
        ImageLimits.Check("The image to write", grid.SizeI, grid.SizeJ, grid.SizeK, values.Width);
        bool series = values.Width > 1 || gradients is not null;
        using GZipStream compressor = Begin(stream, grid, series ? new("list", values.Width, Fastest: false) : null, gradients is null ? [] : DiffusionLines(gradients));
        float[] volume = new float[grid.VoxelCount];
        for (int column = 0; column < values.Width; column++)
        {
            values.Scatter(column, volume, outside);
            compressor.Write(MemoryMarshal.AsBytes(volume.AsSpan()));
        }
    }

    /// <summary>Writes a diffusion tensor volume: nine components a voxel, turned to LPS, and zeros beyond the region.</summary>
    /// <param name="tensorRas">The tensor of a row of the region.</param>
    public static void WriteTensors(Stream stream, Region region, Func<int, Mat3> tensorRas)
    {
        const int Components = 9;
        VoxelGrid grid = region.Grid;
        using GZipStream compressor = Begin(stream, grid, new("3D-matrix", Components, Fastest: true), [IdentityFrame]);
        int sliceVoxels = grid.SizeI * grid.SizeJ;
        float[] slice = new float[Components * sliceVoxels];
        for (int first = 0, row = 0; first < grid.VoxelCount; first += sliceVoxels)
        {
            Array.Clear(slice);
            for (; row < region.Count && region.Voxels[row] < first + sliceVoxels; row++)
            {
                Mat3 tensor = tensorRas(row);
                for (int axis = 0; axis < 3; axis++)
                {
                    (RasToLps[axis][axis] * (RasToLps * tensor[axis])).ToSingle().CopyTo(slice, Components * (region.Voxels[row] - first) + 3 * axis);
                }
            }

            compressor.Write(MemoryMarshal.AsBytes(slice.AsSpan()));
        }
    }

    /// <summary>Writes the header, and returns the stream for the samples.</summary>
    private static GZipStream Begin(Stream stream, VoxelGrid grid, ValueAxis? axis, string[] moreLines)
    {
        string Axes(string spatial, string? other) => axis is null ? spatial : axis.Fastest ? $"{other} {spatial}" : $"{spatial} {other}";
        string[] header =
        [
            "NRRD0005",
            "type: float",
            axis is null ? "dimension: 3" : "dimension: 4",
            "space: left-posterior-superior",
            "sizes: " + Axes(Invariant($"{grid.SizeI} {grid.SizeJ} {grid.SizeK}"), Invariant($"{axis?.Size}")),
            "space directions: " + Axes(string.Join(' ', Enumerable.Range(0, 3).Select(column => $"({Lps(grid.VoxelToRas.Column(column), ',')})")), "none"),
            "kinds: " + Axes("domain domain domain", axis?.Kind),
            BitConverter.IsLittleEndian ? "endian: little" : "endian: big",
            "encoding: gzip",
            $"space origin: ({Lps(grid.OriginRas, ',')})",
            .. moreLines,
        ];
        stream.Write(Encoding.ASCII.GetBytes(string.Join('\n', header) + "\n\n"));
        return new(stream, CompressionLevel.Fastest, leaveOpen: true);
    }

    /// <summary>Each b is the nominal one times its gradient's squared norm, so a volume without a direction reads back as b=0.</summary>
    private static string[] DiffusionLines(GradientTable table)
    {
        double nominal = table.BValues.Where((_, volume) => table.DirectionsRas[volume] != Vec3.Zero).DefaultIfEmpty().Max();
        return
        [
            IdentityFrame,
            "modality:=DWMRI",
            Invariant($"DWMRI_b-value:={nominal}"),
            .. table.BValues.Select((b, volume) => Invariant($"DWMRI_gradient_{volume:D4}:={Lps((nominal > 0 ? Math.Sqrt(b / nominal) : 0) * table.DirectionsRas[volume], ' ')}")),
        ];
    }

    private static string Lps(Vec3 ras, char separator) => string.Join(separator, (RasToLps * ras).ToArray().Select(value => Invariant($"{(value == 0 ? 0 : value)}")));

    /// <summary>The axis that is not in space.</summary>
    private sealed record ValueAxis(string Kind, int Size, bool Fastest);
}
