using System.Runtime.InteropServices;
using System.Text;
using Blockhead.Compute;
using ILGPU;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.OpenCL;

namespace Blockhead.Tests.Compute;

/// <summary>Stand-ins for a GPU, shared by all tests and never disposed. Use <c>[Theory, MemberData(nameof(TestGpus.Names), MemberType = typeof(TestGpus))]</c>.</summary>
public static class TestGpus
{
    /// <summary>ILGPU's CPU accelerator runs a kernel's .NET method, with bounds checks. Its groups hold two threads.</summary>
    public const string Emulated = "emulated";

    /// <summary>PoCL compiles and runs the OpenCL that ILGPU generates.</summary>
    public const string Pocl = "pocl";

    private static readonly Lazy<Gpu> SharedEmulated = new(OpenEmulated);
    private static readonly Lazy<Gpu?> SharedPocl = new(() => FindPocl(_ => { }));

    public static TheoryData<string> Names => [Emulated, Pocl];

    /// <summary>Skips the test where PoCL is absent, unless test.sh has installed it.</summary>
    internal static Gpu Get(string name) => name == Pocl ? OrSkip(SharedPocl.Value) : SharedEmulated.Value;

    /// <summary>A PoCL device of the caller's own, with other compiler settings.</summary>
    internal static Gpu OpenPocl(Action<Context.Builder> configure) => OrSkip(FindPocl(configure));

    private static Gpu OrSkip(Gpu? pocl)
    {
        Assert.True(TestContext.Current.Test?.Traits.ContainsKey("Tier"), "Only the slow tier installs PoCL, so this test needs its trait.");
        Assert.SkipWhen(pocl is null && Environment.GetEnvironmentVariable("BLOCKHEAD_REQUIRE_POCL") is null, "PoCL is absent; install pocl-opencl-icd.");
        return pocl ?? throw new InvalidOperationException("BLOCKHEAD_REQUIRE_POCL is set, but PoCL offers no device.");
    }

    internal static Gpu OpenEmulated()
    {
        var device = new CPUDevice(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 1);
        return new(device.CreateCPUAccelerator(Gpu.CreateContext(builder => builder.CPU(device)), CPUAcceleratorMode.Parallel));
    }

    // ILGPU needs a generic address space, which PoCL 3 lacks. On a CPU all memory is one, so "global" can stand for it,
    // except in a call that is not inlined and takes a local by reference.
    private static Gpu? FindPocl(Action<Context.Builder> configure)
    {
        if (!OperatingSystem.IsLinux())
        {
            return null;
        }

        Assert.Equal(0, SetNativeVariable(Encoding.UTF8.GetBytes("POCL_EXTRA_BUILD_FLAGS\0"), Encoding.UTF8.GetBytes("-D__generic=__global\0"), overwrite: 1));
        Context context = Gpu.CreateContext(builder => configure(builder.OpenCL(device => device.PlatformName == "Portable Computing Language")));
        if (context.Devices.OfType<CLDevice>().FirstOrDefault() is not { } pocl)
        {
            context.Dispose();
            return null;
        }

        typeof(CLCapabilityContext).GetProperty(nameof(CLCapabilityContext.GenericAddressSpace))!.SetValue(pocl.Capabilities, true);
        return new(pocl.CreateAccelerator(context));
    }

    // Native libraries do not see what Environment.SetEnvironmentVariable sets.
    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetNativeVariable(byte[] name, byte[] value, int overwrite);
}
