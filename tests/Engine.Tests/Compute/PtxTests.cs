using System.Reflection;
using Blockhead.Compute;
using ILGPU;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace Blockhead.Tests.Compute;

public class PtxTests
{
    public static TheoryData<string> Kernels => [.. GpuKernels.All.Select(kernel => GpuKernels.NameOf(kernel.Method))];

    /// <summary>With BLOCKHEAD_PTX_FOLDER set, the PTX is left there for tests/benchmarks/ptx.py.</summary>
    [Theory, MemberData(nameof(Kernels))]
    public void A_kernel_compiles_to_PTX(string name)
    {
        MethodInfo method = GpuKernels.All.Single(kernel => GpuKernels.NameOf(kernel.Method) == name).Method;

        // One rejected kernel would spoil a context for the others.
        using Context context = Gpu.CreateContext(_ => { });
        using var backend = new PTXBackend(context, CudaArchitecture.SM_70, CudaInstructionSet.ISA_70, null!);
        EntryPointDescription entry = Gpu.IsIndexed(method) ? EntryPointDescription.FromImplicitlyGroupedKernel(method) : EntryPointDescription.FromExplicitlyGroupedKernel(method);
        string ptx = ((PTXCompiledKernel)backend.Compile(entry, KernelSpecialization.Empty)).PTXAssembly;

        Assert.Contains(".entry", ptx);
        Assert.DoesNotContain("FusedMultiplyAdd", ptx); // ILGPU accepts it, and emits a call that no driver can resolve.
        Assert.DoesNotContain("0f00000001", ptx); // What it makes of "test ? 1 : 0" as a float: the integer's bits.
        if (Environment.GetEnvironmentVariable("BLOCKHEAD_PTX_FOLDER") is { } folder)
        {
            File.WriteAllText(Path.Combine(folder, $"{name}.ptx"), ptx);
        }
    }

    [Fact]
    public void The_registry_lists_every_method_that_looks_like_a_kernel()
    {
        IEnumerable<MethodInfo> kernels = typeof(Gpu).Assembly.GetTypes()
            .SelectMany(type => type.GetMethods(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic))
            .Where(method => method.ReturnType == typeof(void) && method.GetParameters().Length == 2 && Gpu.IsIndexed(method));

        Assert.NotEmpty(kernels);
        Assert.All(kernels, method => Assert.Contains(GpuKernels.All, kernel => kernel.Method.HasSameMetadataDefinitionAs(method)));
    }
}
