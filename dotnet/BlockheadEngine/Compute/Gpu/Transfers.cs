using ILGPU;
using ILGPU.Runtime;

namespace Blockhead.Compute;

/// <summary>Copies to and from the start of a view. ILGPU does not pin what it is given by reference, so these do.</summary>
internal static unsafe class Transfers
{
    public static void Send<T>(this ArrayView<T> view, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        fixed (T* first = values)
        {
            view.SubView(0, values.Length).CopyFromCPU(ref *first, values.Length);
        }
    }

    public static void Receive<T>(this ArrayView<T> view, Span<T> values)
        where T : unmanaged
    {
        fixed (T* first = values)
        {
            view.SubView(0, values.Length).CopyToCPU(ref *first, values.Length);
        }
    }
}
