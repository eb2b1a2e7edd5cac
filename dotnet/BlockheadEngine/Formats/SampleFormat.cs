using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Blockhead.Formats;

/// <summary>How a file stores its numbers: intensity = Slope * stored + Intercept.</summary>
internal sealed record SampleFormat(int Bytes, SampleFormat.Converter Convert)
{
    public delegate void Converter(ReadOnlySpan<byte> stored, Span<float> samples, double slope, double intercept);

    public bool BigEndian { get; init; }

    public double Slope { get; init; } = 1;

    public double Intercept { get; init; }

    public static SampleFormat Of<T>()
        where T : unmanaged, INumberBase<T> => new(Unsafe.SizeOf<T>(), Scale<T>);

    /// <summary>By a name such as <c>uint16</c> or <c>float32</c>; null for any other.</summary>
    public static SampleFormat? Named(string type) => type switch
    {
        "int8" => Of<sbyte>(),
        "uint8" => Of<byte>(),
        "int16" => Of<short>(),
        "uint16" => Of<ushort>(),
        "int32" => Of<int>(),
        "uint32" => Of<uint>(),
        "int64" => Of<long>(),
        "uint64" => Of<ulong>(),
        "float32" => Of<float>(),
        "float64" => Of<double>(),
        _ => null,
    };

    /// <summary>May change <paramref name="stored"/>.</summary>
    public void Decode(Span<byte> stored, Span<float> samples)
    {
        ToMachineOrder(stored);
        Convert(stored, samples, Slope, Intercept);
    }

    public void ToMachineOrder(Span<byte> stored)
    {
        if (BigEndian == BitConverter.IsLittleEndian)
        {
            SwapBytes(stored);
        }
    }

    /// <summary>Fills <paramref name="samples"/> from the source, in pieces that stay in the cache.</summary>
    public void Read(ByteSource source, Span<float> samples)
    {
        Span<byte> buffer = stackalloc byte[1 << 17];
        while (!samples.IsEmpty)
        {
            int count = Math.Min(samples.Length, buffer.Length / Bytes);
            Span<byte> stored = buffer[..(count * Bytes)];
            source.Read(stored);
            Decode(stored, samples[..count]);
            samples = samples[count..];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scale<T>(ReadOnlySpan<byte> stored, Span<float> samples, double slope, double intercept)
        where T : unmanaged, INumberBase<T>
    {
        ReadOnlySpan<T> values = MemoryMarshal.Cast<byte, T>(stored);
        int i = 0;

        // Scanners write 16-bit integers, and other programs float32.
        for (; (typeof(T) == typeof(short) || typeof(T) == typeof(ushort)) && i <= values.Length - Vector<short>.Count; i += Vector<short>.Count)
        {
            Vector.Widen(new Vector<short>(stored[(i * sizeof(short))..]), out Vector<int> first, out Vector<int> last);
            var bits = new Vector<int>(typeof(T) == typeof(short) ? -1 : ushort.MaxValue);
            Scale(Vector.ConvertToSingle(first & bits), slope, intercept).CopyTo(samples[i..]);
            Scale(Vector.ConvertToSingle(last & bits), slope, intercept).CopyTo(samples[(i + Vector<int>.Count)..]);
        }

        for (; typeof(T) == typeof(float) && i <= values.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            Scale(new Vector<float>(stored[(i * sizeof(float))..]), slope, intercept).CopyTo(samples[i..]);
        }

        for (; i < values.Length; i++)
        {
            samples[i] = (float)(slope * double.CreateTruncating(values[i]) + intercept);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Scale(Vector<float> values, double slope, double intercept)
    {
        Vector.Widen(values, out Vector<double> first, out Vector<double> last);
        return Vector.Narrow(first * slope + new Vector<double>(intercept), last * slope + new Vector<double>(intercept));
    }

    private void SwapBytes(Span<byte> stored)
    {
        switch (Bytes)
        {
            case 2:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(stored), MemoryMarshal.Cast<byte, short>(stored));
                break;
            case 4:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(stored), MemoryMarshal.Cast<byte, int>(stored));
                break;
            case 8:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(stored), MemoryMarshal.Cast<byte, long>(stored));
                break;
        }
    }
}
