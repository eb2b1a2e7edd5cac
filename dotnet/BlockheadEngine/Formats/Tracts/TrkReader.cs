using System.Buffers.Binary;
using System.Text;
using Blockhead.Imaging;

namespace Blockhead.Formats.Tracts;

/// <summary>TrackVis's format, placed as NiBabel places it. Points are in mm along the voxel axes, from the first voxel's corner.</summary>
internal static class TrkReader
{
    private const int HeaderBytes = 1000;
    private const int DimAt = 6, VoxelSizeAt = 12, ScalarsAt = 36, PropertiesAt = 238, AffineAt = 440, VoxelOrderAt = 948, CountAt = 988, VersionAt = 992, HeaderBytesAt = 996;
    private const int MostNumbersInLine = 1 << 24;

    public static IEnumerable<Vec3[]> Read(Stream stream, string name, ICollection<string> warnings)
    {
        using var source = ByteSource.Detect(stream, name);
        byte[] bytes = new byte[HeaderBytes];
        source.Expect(HeaderBytes);
        source.Read(bytes);
        var header = new Fields(bytes, BinaryPrimitives.ReadInt32BigEndian(bytes.AsSpan(HeaderBytesAt)) == HeaderBytes);
        (int scalars, int properties, int count) = (header.Short(ScalarsAt), header.Short(PropertiesAt), header.Int(CountAt));
        if (!bytes.AsSpan().StartsWith("TRACK"u8) || header.Int(HeaderBytesAt) != HeaderBytes || scalars < 0 || properties < 0 || count < 0)
        {
            throw new BadInputException($"{name}: this is not a TrackVis file, or its header is damaged.");
        }

        Func<Vec3, Vec3> toRas = Placement(header, name, warnings);
        SampleFormat format = SampleFormat.Of<float>() with { BigEndian = header.BigEndian };
        var length = new Fields(new byte[4], header.BigEndian);

        // A count of zero means that it was not recorded.
        for (int line = 0; count == 0 || line < count; line++)
        {
            long start = source.Position;
            if (!source.TryRead(length.Bytes))
            {
                if (count == 0 && source.Position == start)
                {
                    yield break;
                }

                throw new BadInputException($"{name}: the file is truncated after {line:N0} streamlines{(count > 0 ? $" of {count:N0}" : "")}.");
            }

            int points = length.Int(0), stride = 3 + scalars;
            long numbers = (long)points * stride + properties;
            if (points < 0 || numbers > MostNumbersInLine)
            {
                throw new BadInputException($"{name}: streamline {line} (counting from 0) claims {points:N0} points; the file is damaged.");
            }

            source.Expect(source.Position + numbers * format.Bytes);
            (byte[] stored, float[] values) = (new byte[numbers * format.Bytes], new float[numbers]);
            source.Read(stored);
            format.Decode(stored, values);
            yield return [.. Enumerable.Range(0, points).Select(point => toRas(new(values[point * stride], values[point * stride + 1], values[point * stride + 2])))];
        }
    }

    private static Func<Vec3, Vec3> Placement(Fields header, string name, ICollection<string> warnings)
    {
        var grid = new VoxelGrid(1, 1, 1, Mat3.Identity, Vec3.Zero);
        if (header.Int(VersionAt) == 1 || header.Float(AffineAt + 60) == 0)
        {
            warnings.Add($"{name}: the header has no voxel-to-RAS matrix, so voxel indices are taken as RAS mm. The streamlines may be misplaced.");
        }
        else
        {
            grid = new(1, 1, 1, new(header.Vector(AffineAt), header.Vector(AffineAt + 16), header.Vector(AffineAt + 32)), header.Vector(AffineAt + 12, step: 16));
            ImageLimits.CheckAffine(name, grid);
        }

        // TrackVis's default order is LPS.
        string order = Encoding.ASCII.GetString(header.Bytes, VoxelOrderAt, 3).Trim('\0', ' ').ToUpperInvariant() is { Length: > 0 } given ? given : "LPS";
        int[] codes = [.. order.Select(letter => "RLAPSI".IndexOf(letter))];
        Vec3 size = header.Vector(VoxelSizeAt);
        if (codes.Contains(-1) || codes.DistinctBy(code => code / 2).Count() != 3 || size is not { X: > 0, Y: > 0, Z: > 0, IsFinite: true })
        {
            throw new BadInputException($"{name}: the voxel order {NumberText.Quote(order)} or the voxel size {size} is impossible.");
        }

        // Where the voxel order is not the matrix's own, the indices are brought into the matrix's.
        int[] own = AxisCodes(grid.VoxelToRas);
        int[] from = [.. codes.Select(code => Array.FindIndex(own, other => other / 2 == code / 2))];
        return point =>
        {
            double Index(int axis)
            {
                double index = point[from[axis]] / size[from[axis]] - 0.5;
                return codes[axis] == own[from[axis]] ? index : header.Short(DimAt + 2 * axis) - 1 - index;
            }

            return grid.ToRas(new(Index(0), Index(1), Index(2)));
        };
    }

    /// <summary>For each voxel axis, the place in "RLAPSI" of the direction it is nearest to.</summary>
    private static int[] AxisCodes(Mat3 voxelToRas)
    {
        Mat3 turn = Orientation.Of(voxelToRas);
        List<int> free = [0, 1, 2];
        int[] codes = new int[3];
        foreach (int axis in Enumerable.Range(0, 3).OrderByDescending(axis => turn.Column(axis).Abs().ToArray().Max()))
        {
            int world = free.MaxBy(row => Math.Abs(turn[row][axis]));
            free.Remove(world);
            codes[axis] = 2 * world + (turn[world][axis] < 0 ? 1 : 0);
        }

        return codes;
    }

    private sealed record Fields(byte[] Bytes, bool BigEndian)
    {
        public int Short(int at) => BigEndian ? BinaryPrimitives.ReadInt16BigEndian(Bytes.AsSpan(at)) : BinaryPrimitives.ReadInt16LittleEndian(Bytes.AsSpan(at));

        public int Int(int at) => BigEndian ? BinaryPrimitives.ReadInt32BigEndian(Bytes.AsSpan(at)) : BinaryPrimitives.ReadInt32LittleEndian(Bytes.AsSpan(at));

        public float Float(int at) => BitConverter.Int32BitsToSingle(Int(at));

        public Vec3 Vector(int at, int step = 4) => new(Float(at), Float(at + step), Float(at + 2 * step));
    }
}
