using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace Blockhead.Formats;

/// <summary>A gzipped, little-endian MATLAB file of version 4, as DSI Studio writes them: named matrices, one after another.</summary>
internal sealed class MatFile
{
    private const int HeaderBytes = 20, MostBytes = 1 << 30, LongestName = 256;

    /// <summary>By the tens digit of a matrix's type: double, float, int, short, ushort, byte.</summary>
    private static readonly int[] ItemBytes = [8, 4, 4, 2, 2, 1];

    private readonly Dictionary<string, (int Type, byte[] Bytes)> matrices = [];
    private readonly string name;

    public MatFile(Stream stream, string name)
    {
        this.name = name;
        using var unpacked = new GZipStream(stream, CompressionMode.Decompress, leaveOpen: true);
        byte[] header = new byte[HeaderBytes];
        for (long total = 0; unpacked.ReadAtLeast(header, HeaderBytes, throwOnEndOfStream: false) == HeaderBytes;)
        {
            long Field(int index) => BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(4 * index));
            long type = Field(0) / 10;
            double size = type < ItemBytes.Length ? (double)Field(1) * Field(2) * ItemBytes[type] : double.PositiveInfinity;
            if (total + size > MostBytes || Field(3) != 0 || Field(4) > LongestName)
            {
                throw Damaged("it is not a MATLAB file of version 4");
            }

            byte[] label = new byte[Field(4)], bytes = new byte[(int)size];
            unpacked.ReadExactly(label);
            unpacked.ReadExactly(bytes);
            matrices[Encoding.ASCII.GetString(label).TrimEnd('\0')] = ((int)type, bytes);
            total += bytes.Length + HeaderBytes;
        }
    }

    public BadInputException Damaged(string cause) => new($"{name}: the file is damaged: {cause}.");

    public byte[] Bytes(string matrix) => matrices.TryGetValue(matrix, out var found) ? found.Bytes : throw Damaged($"it has no '{matrix}'");

    /// <summary>Column by column.</summary>
    public float[] Numbers(string matrix, int? count = null)
    {
        byte[] bytes = Bytes(matrix);
        float[] As<T>(Converter<T, float> convert) where T : struct => Array.ConvertAll(MemoryMarshal.Cast<byte, T>(bytes).ToArray(), convert);
        float[] numbers = matrices[matrix].Type switch
        {
            0 => As<double>(x => (float)x),
            1 => As<float>(x => x),
            2 => As<int>(x => x),
            3 => As<short>(x => x),
            4 => As<ushort>(x => x),
            _ => As<byte>(x => x),
        };
        return numbers.Length == (count ?? numbers.Length) && Array.TrueForAll(numbers, float.IsFinite) ? numbers : throw Damaged($"'{matrix}' has the wrong size, or is not finite");
    }
}
