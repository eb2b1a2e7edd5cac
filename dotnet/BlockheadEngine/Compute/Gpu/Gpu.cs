using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;
using ILGPU;
using ILGPU.Runtime;

namespace Blockhead.Compute;

/// <summary>
/// An open accelerator, which any number of threads and fits may share. Each owns its buffers; launches take turns.
/// A kernel is a static method of an <see cref="Index1D"/> and one struct of arguments, or of the struct alone if it manages its own groups.
/// </summary>
/// <param name="accelerator">It and its context are disposed with this object.</param>
internal sealed class Gpu(Accelerator accelerator) : IDisposable
{
    /// <summary>Whole warps on any GPU. ILGPU would choose the largest group, which keeps a small launch on a few multiprocessors.</summary>
    private const int GroupSize = 64;

    private readonly Dictionary<MethodInfo, Kernel> kernels = [];
    private readonly Dictionary<MethodInfo, Delegate> launchers = [];

    // OpenCL keeps a launch's arguments in the kernel object, and ILGPU's compiler shares state across a context.
    private readonly Lock turn = new();

    // ILGPU asks for libOpenCL.so and libcuda.so, which often only development packages provide.
    static Gpu() => AssemblyLoadContext.Default.ResolvingUnmanagedDll += (_, name) =>
        name is "OpenCL" or "cuda" && NativeLibrary.TryLoad($"lib{name}.so.1", out nint library) ? library : 0;

    /// <summary>Such as "cuda: " and the card's name.</summary>
    public string Name { get; } = $"{accelerator.AcceleratorType.ToString().ToLowerInvariant()}: {accelerator.Name.Trim()}";

    /// <summary>For buffers and limits. Copies on its default stream are complete when they return.</summary>
    public Accelerator Accelerator => accelerator;

    /// <summary>A context with the settings that all kernels are compiled under.</summary>
    public static Context CreateContext(Action<Context.Builder> addDevices) => Context.Create(builder =>
    {
        builder.EnableAlgorithms();
        addDevices(builder);
    });

    public static bool IsIndexed(MethodInfo kernel) => kernel.GetParameters()[0].ParameterType == typeof(Index1D);

    /// <summary>Never empty, since drivers refuse that.</summary>
    public MemoryBuffer1D<T, Stride1D.Dense> Allocate<T>(long length) where T : unmanaged => accelerator.Allocate1D<T>(Math.Max(length, 1));

    public MemoryBuffer1D<T, Stride1D.Dense> Upload<T>(T[] values) where T : unmanaged => values.Length == 0 ? Allocate<T>(0) : accelerator.Allocate1D(values);

    /// <summary>Compiles a kernel, unless that has been done.</summary>
    public Kernel Load(MethodInfo kernel)
    {
        lock (turn)
        {
            return kernels.TryGetValue(kernel, out Kernel? loaded)
                ? loaded
                : kernels[kernel] = IsIndexed(kernel) ? accelerator.LoadImplicitlyGroupedKernel(kernel, Math.Min(GroupSize, accelerator.MaxNumThreadsPerGroup)) : accelerator.LoadKernel(kernel);
        }
    }

    /// <summary>Runs a kernel once for each index below <paramref name="count"/>, and waits for it.</summary>
    public void Run<TArguments>(Action<Index1D, TArguments> kernel, int count, TArguments arguments) where TArguments : struct
    {
        if (count > 0)
        {
            Launch(kernel.Method, new Index1D(count), arguments);
        }
    }

    /// <summary>Runs a kernel that manages its own groups, and waits for it.</summary>
    public void Run<TArguments>(Action<TArguments> kernel, KernelConfig groups, TArguments arguments) where TArguments : struct => Launch(kernel.Method, groups, arguments);

    public void Dispose()
    {
        Context context = accelerator.Context;
        accelerator.Dispose();
        context.Dispose();
    }

    private void Launch<TExtent, TArguments>(MethodInfo kernel, TExtent extent, TArguments arguments)
    {
        lock (turn)
        {
            if (!launchers.TryGetValue(kernel, out Delegate? launcher))
            {
                launchers[kernel] = launcher = Load(kernel).CreateLauncherDelegate<Action<AcceleratorStream, TExtent, TArguments>>();
            }

            ((Action<AcceleratorStream, TExtent, TArguments>)launcher)(accelerator.DefaultStream, extent, arguments);
            accelerator.DefaultStream.Synchronize();
        }
    }
}
