using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Google.Protobuf;

namespace Blockhead.Host.Messages;

/// <summary>Cuts what is large into messages well under gRPC's limit of 4 MiB.</summary>
internal static class Pieces
{
    /// <summary>Small enough for the seven arrays of a mesh to share a message.</summary>
    private const int Bytes = 1 << 18;

    /// <summary>Blocks, table rows and the like in one message, which leaves 8 KiB for each.</summary>
    public const int Rows = 512;

    /// <summary>Copies of the values' bytes, in the machine's order: little-endian on every platform that we build for.</summary>
    public static IEnumerable<ByteString> Of<T>(ReadOnlyMemory<T> values)
        where T : unmanaged
    {
        while (!values.IsEmpty)
        {
            int count = Math.Min(values.Length, Bytes / Unsafe.SizeOf<T>());
            yield return ByteString.CopyFrom(MemoryMarshal.AsBytes(values.Span[..count]));
            values = values[count..];
        }
    }

    public static IEnumerable<Wire.Chunk> Numbered(IEnumerable<ByteString> pieces)
    {
        ulong offset = 0;
        foreach (ByteString data in pieces)
        {
            yield return new() { Offset = offset, Data = data };
            offset += (ulong)data.Length;
        }
    }
}
