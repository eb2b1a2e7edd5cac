using System.IO.Compression;
using System.Text;

namespace Blockhead.Formats;

/// <summary>The bytes of a file, decompressed if need be, that knows early when a header promises more than there can be.</summary>
internal sealed class ByteSource : IDisposable
{
    /// <summary>The format's ceiling: a 258-byte match in two bits.</summary>
    private const long MaxDeflateRatio = 1032;

    private readonly Stream stream;
    private readonly bool compressed;
    private readonly long capacity;
    private long promised;

    private ByteSource(Stream stream, string name, bool compressed, long capacity) =>
        (this.stream, Name, this.compressed, this.capacity) = (stream, name, compressed, capacity);

    public string Name { get; }

    public long Position { get; private set; }

    public static ByteSource Raw(Stream stream, string name) => new(stream, name, compressed: false, Remaining(stream, 1));

    public static ByteSource Gzip(Stream stream, string name) =>
        new(new GZipStream(stream, CompressionMode.Decompress, leaveOpen: true), name, compressed: true, Remaining(stream, MaxDeflateRatio));

    /// <summary>Bzip2 has no useful ceiling, so where more is <paramref name="wanted"/> than gzip could hold, a first pass measures the data.</summary>
    public static ByteSource Bzip2(Stream stream, string name, long wanted)
    {
        long capacity = Remaining(stream, MaxDeflateRatio);
        if (wanted > capacity)
        {
            long start = stream.Position;
            using ByteSource measured = Bzip2(stream, name, 0);
            capacity = measured.Drain();
            stream.Position = start;
        }

        return new(new Bzip2Stream(stream), name, compressed: true, capacity);
    }

    /// <summary>Gzip or raw, by the first two bytes and not by the file's name.</summary>
    public static ByteSource Detect(Stream stream, string name)
    {
        if (!stream.CanSeek)
        {
            var copy = new MemoryStream();
            stream.CopyTo(copy);
            copy.Position = 0;
            stream = copy;
        }

        long start = stream.Position;
        bool gzip = stream.ReadByte() == 0x1f && stream.ReadByte() == 0x8b;
        stream.Position = start;
        return gzip ? Gzip(stream, name) : Raw(stream, name);
    }

    /// <summary>Notes that the header promises this many bytes from the start of the source.</summary>
    public void Expect(long bytes)
    {
        promised = bytes;
        if (promised > capacity)
        {
            throw Truncated(compressed ? $"at most {capacity:N0}" : $"{capacity:N0}");
        }
    }

    public bool TryRead(Span<byte> buffer)
    {
        int count = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        Position += count;
        return count == buffer.Length;
    }

    public void Read(Span<byte> buffer)
    {
        if (!TryRead(buffer))
        {
            throw Truncated($"{Position:N0}");
        }
    }

    /// <summary>Null where no line ends within this many bytes.</summary>
    public string? ReadLine(long longest)
    {
        var line = new List<byte>();
        for (Span<byte> next = stackalloc byte[1]; line.Count < longest && TryRead(next); line.Add(next[0]))
        {
            if (next[0] == '\n')
            {
                return Encoding.UTF8.GetString([.. line]);
            }
        }

        return null;
    }

    public void SkipTo(long offset)
    {
        Span<byte> unused = stackalloc byte[4096];
        while (Position < offset)
        {
            Read(unused[..(int)Math.Min(unused.Length, offset - Position)]);
        }
    }

    /// <summary>Reads to the end, where a decompressor verifies its checksum, and returns the length.</summary>
    public long Drain()
    {
        if (!compressed)
        {
            return capacity;
        }

        Span<byte> unused = stackalloc byte[4096];
        while (TryRead(unused))
        {
        }

        return Position;
    }

    public void Dispose()
    {
        if (compressed)
        {
            stream.Dispose();
        }
    }

    private static long Remaining(Stream stream, long ratio) => stream.CanSeek ? (stream.Length - stream.Position) * ratio : long.MaxValue;

    private BadInputException Truncated(string held) => new($"{Name}: the file is truncated. Its header promises {promised:N0} bytes and it holds {held}.");
}
