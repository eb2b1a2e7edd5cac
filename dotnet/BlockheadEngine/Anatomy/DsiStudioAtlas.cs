using System.Buffers.Binary;
using System.Runtime.Intrinsics;
using Blockhead.Compute;
using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Anatomy;

/// <summary>Reads an atlas as DSI Studio publishes them: its lines (.tt.gz), their names (.tt.gz.txt), and a template of fibres (.fib.gz).</summary>
internal static class DsiStudioAtlas
{
    public const string LinesEnding = ".tt.gz", NamesEnding = ".tt.gz.txt", TemplateEnding = ".fib.gz";

    private const int FibresPerVoxel = 3, StepsPerVoxel = 32, LineHeaderBytes = 16;

    public static Atlas Read(string name, string linesFile, FileSource source)
    {
        string stem = linesFile[..^LinesEnding.Length];
        if (((string[])[NamesEnding, TemplateEnding]).FirstOrDefault(ending => !source.Exists(stem + ending)) is { } lacking)
        {
            throw new BadInputException($"{name}: the atlas has {Path.GetFileName(linesFile)}, but not {Path.GetFileName(stem + lacking)}. It needs all three of its files.");
        }

        MatFile Open(string ending) => source.Read(stem + ending, stream => new MatFile(stream, stem + ending));
        string[] names = source.Read(stem + NamesEnding, stream => new StreamReader(stream).ReadToEnd()).Split((char[])['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        if (names.Length == 0)
        {
            throw new BadInputException($"{stem}{NamesEnding}: the file names no bundle.");
        }

        var lines = new Lazy<Func<int, Vec3[][]>>(() => Lines(Open(LinesEnding), names.Length));
        return new(name, [.. names.Select((title, index) => new AtlasBundle(BundleNames.Of(title), () => lines.Value(index)))], () => Template(Open(TemplateEnding)));
    }

    /// <summary>Decodes a bundle's lines when it is given the bundle's number.</summary>
    private static Func<int, Vec3[][]> Lines(MatFile file, int bundleCount)
    {
        float[] m = file.Numbers("trans_to_mni", 16);
        var steps = new VoxelGrid(1, 1, 1, 1.0 / StepsPerVoxel * new Mat3(new(m[0], m[1], m[2]), new(m[4], m[5], m[6]), new(m[8], m[9], m[10])), new(m[3], m[7], m[11]));
        ILookup<int, ReadOnlyMemory<byte>> byBundle = Split(file).ToLookup(line => line.Bundle, line => line.Bytes);
        return byBundle.All(bundle => (uint)bundle.Key < bundleCount)
            ? index => [.. byBundle[index].Select(line => Decode(line.Span, steps))]
            : throw file.Damaged($"it has more bundles than the {bundleCount} names beside it");
    }

    /// <summary>A line is a count of coordinates (uint32), a first point (int32) and steps (int8).</summary>
    private static IEnumerable<(int Bundle, ReadOnlyMemory<byte> Bytes)> Split(MatFile file)
    {
        ReadOnlyMemory<byte> rest = file.Bytes("track");
        foreach (float bundle in file.Numbers("cluster"))
        {
            long count = rest.Length >= LineHeaderBytes ? BinaryPrimitives.ReadUInt32LittleEndian(rest.Span) : 0, length = LineHeaderBytes + count - 3;
            yield return count >= 3 && count % 3 == 0 && length <= rest.Length ? ((int)bundle, rest[..(int)length]) : throw file.Damaged("a line is cut short");
            rest = rest[(int)length..];
        }
    }

    private static Vec3[] Decode(ReadOnlySpan<byte> bytes, VoxelGrid steps)
    {
        var line = new Vec3[1 + (bytes.Length - LineHeaderBytes) / 3];
        var at = new Vec3(BinaryPrimitives.ReadInt32LittleEndian(bytes[4..]), BinaryPrimitives.ReadInt32LittleEndian(bytes[8..]), BinaryPrimitives.ReadInt32LittleEndian(bytes[12..]));
        line[0] = steps.ToRas(at);
        for (int point = 1, next = LineHeaderBytes; point < line.Length; point++, next += 3)
        {
            line[point] = steps.ToRas(at += new Vec3((sbyte)bytes[next], (sbyte)bytes[next + 1], (sbyte)bytes[next + 2]));
        }

        return line;
    }

    private static Volume Template(MatFile file)
    {
        float[] size = file.Numbers("dimension", 3), m = file.Numbers("trans", 16), axes = file.Numbers("odf_vertices");
        var grid = new VoxelGrid((int)size[0], (int)size[1], (int)size[2], new(new(m[0], m[1], m[2]), new(m[4], m[5], m[6]), new(m[8], m[9], m[10])), new(m[3], m[7], m[11]));
        ImageLimits.Check("The atlas's template", grid.SizeI, grid.SizeJ, grid.SizeK, FibreImage.Width);
        ImageLimits.CheckAffine("The atlas's template", grid);
        Mat3 toRas = Orientation.Of(grid.VoxelToRas);
        Mat3[] outer = [.. axes.Chunk(3).Where(axis => axis.Length == 3).Select(axis => toRas * new Vec3(axis[0], axis[1], axis[2])).Select(axis => Mat3.Outer(axis, axis))];
        (float[] Strengths, float[] Axes)[] fibres = [.. Enumerable.Range(0, FibresPerVoxel).Select(n => (file.Numbers($"fa{n}", grid.VoxelCount), file.Numbers($"index{n}", grid.VoxelCount)))];
        var template = new Volume(grid, FibreImage.Width);
        for (int voxel = 0; voxel < grid.VoxelCount; voxel++)
        {
            Mat3 sum = default;
            foreach ((float[] strengths, float[] indices) in fibres)
            {
                sum += strengths[voxel] * ((uint)indices[voxel] < outer.Length ? outer[(int)indices[voxel]] : throw file.Damaged("a fibre has no direction"));
            }

            FibreImage.Pack(sum).CopyTo(template[voxel]);
        }

        return template;
    }
}
