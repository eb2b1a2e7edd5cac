using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Blockhead.Compute;

/// <summary>An array of vectors that starts on a cache line. In an ordinary array each vector straddles two, and costs two loads.</summary>
internal readonly struct AlignedLanes
{
    private const int LineBytes = 64;

    private readonly float[] storage;
    private readonly int start;

    public unsafe AlignedLanes(int length)
    {
        storage = GC.AllocateArray<float>(checked((length + 1) * Wide.Count), pinned: true);
        start = (int)(-(long)Unsafe.AsPointer(ref storage[0]) & (LineBytes - 1)) / sizeof(float);
        Length = length;
    }

    public int Length { get; }

    public Span<Lanes> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<float, Lanes>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(storage), start)), Length);
    }

    public ref Lanes this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Span[index];
    }

    /// <summary>The <paramref name="row"/>th run of <paramref name="width"/> vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Lanes> Row(int row, int width) => Span.Slice(row * width, width);
}
