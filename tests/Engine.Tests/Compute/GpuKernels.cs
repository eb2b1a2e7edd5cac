using System.Reflection;
using Blockhead.Compute;
using Blockhead.Models.Blocks;
using Blockhead.Models.ThreeTissue;

namespace Blockhead.Tests.Compute;

/// <summary>Every kernel of the engine. Each is compiled to PTX, which needs no GPU.</summary>
internal static class GpuKernels
{
    public static IReadOnlyList<Delegate> All =>
    [
        TissueKernel.Advance,
        GpuSelfCheck.Kernel,
        .. Launcher.Kernels,
    ];

    public static string NameOf(MethodInfo kernel) =>
        $"{kernel.DeclaringType!.Name}.{kernel.Name}{string.Concat(kernel.GetGenericArguments().Select(type => $".{type.Name}"))}";
}
