using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using BenchmarkDotNet.Attributes;
using Blockhead.Compute;

namespace Blockhead.Benchmarks;

/// <summary>The most that one core can compute, and read from memory.</summary>
public class Limits
{
    /// <summary>Far more than a cache holds.</summary>
    internal const int Bytes = 256 << 20;

    private const int Rounds = 1000, Chains = 12;

    private readonly float[] memory = new float[Bytes / sizeof(float)];

    // Pages that were never written would all be read from one.
    public Limits() => Array.Fill(memory, 1f);

    private interface IRegister<T>
    {
        static abstract T Of(float value);

        static abstract T MulAdd(T a, T b, T c);
    }

    internal static int VectorBits => Avx512F.IsSupported ? 512 : 8 * Vector<byte>.Count;

    /// <summary>In a call of <see cref="MultiplyAdd"/>, counted on whole <see cref="Lanes"/>.</summary>
    internal static double Operations => Rounds * Chains * VectorBits / (32.0 * Lanes.Count);

    /// <summary>On the processor's own registers: split ones would not all fit.</summary>
    [Benchmark]
    public float MultiplyAdd() => Avx512F.IsSupported ? Chain<Lanes, Widest>(memory)[0] : Chain<Vector<float>, Native>(memory)[0];

    [Benchmark]
    public float ReadMemory()
    {
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(memory);
        Vector<float> a = default, b = default, c = default, d = default;
        for (int n = 0, quarter = vectors.Length / 4; n < quarter; n++)
        {
            (a, b, c, d) = (a + vectors[n], b + vectors[quarter + n], c + vectors[2 * quarter + n], d + vectors[3 * quarter + n]);
        }

        return Vector.Sum(a + b + c + d);
    }

    /// <summary>Enough independent chains that none waits for its last result.</summary>
    private static T Chain<T, TRegister>(float[] ones)
        where TRegister : IRegister<T>
    {
        T x = TRegister.Of(ones[0] / 2);
        T a = TRegister.Of(ones[1]), b = TRegister.Of(ones[2]), c = TRegister.Of(ones[3]), d = TRegister.Of(ones[4]), e = TRegister.Of(ones[5]), f = TRegister.Of(ones[6]);
        T g = TRegister.Of(ones[7]), h = TRegister.Of(ones[8]), i = TRegister.Of(ones[9]), j = TRegister.Of(ones[10]), k = TRegister.Of(ones[11]), l = TRegister.Of(ones[12]);
        for (int round = 0; round < Rounds; round++)
        {
            (a, b, c, d) = (TRegister.MulAdd(a, x, x), TRegister.MulAdd(b, x, x), TRegister.MulAdd(c, x, x), TRegister.MulAdd(d, x, x));
            (e, f, g, h) = (TRegister.MulAdd(e, x, x), TRegister.MulAdd(f, x, x), TRegister.MulAdd(g, x, x), TRegister.MulAdd(h, x, x));
            (i, j, k, l) = (TRegister.MulAdd(i, x, x), TRegister.MulAdd(j, x, x), TRegister.MulAdd(k, x, x), TRegister.MulAdd(l, x, x));
        }

        return TRegister.MulAdd(TRegister.MulAdd(a, b, c), TRegister.MulAdd(d, e, f), TRegister.MulAdd(TRegister.MulAdd(g, h, i), TRegister.MulAdd(j, k, l), x));
    }

    private readonly struct Widest : IRegister<Lanes>
    {
        public static Lanes Of(float value) => Wide.Of(value);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Lanes MulAdd(Lanes a, Lanes b, Lanes c) => Wide.MulAdd(a, b, c);
    }

    private readonly struct Native : IRegister<Vector<float>>
    {
        public static Vector<float> Of(float value) => new(value);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<float> MulAdd(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.MultiplyAddEstimate(a, b, c);
    }
}
