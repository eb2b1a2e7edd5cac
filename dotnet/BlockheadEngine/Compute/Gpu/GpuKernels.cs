using System.Reflection;

namespace Blockhead.Compute;

/// <summary>Every kernel of the engine. The tests compile each to PTX, which needs no GPU.</summary>
internal static class GpuKernels
{
    public static IReadOnlyList<Delegate> All =>
    [
        Models.ThreeTissue.TissueKernel.Advance,
        GpuSelfCheck.Kernel,
        .. Models.Blocks.Launcher.Kernels,
    ];

    public static string NameOf(MethodInfo kernel) =>
        $"{kernel.DeclaringType!.Name}.{kernel.Name}{string.Concat(kernel.GetGenericArguments().Select(type => $".{type.Name}"))}";
}
