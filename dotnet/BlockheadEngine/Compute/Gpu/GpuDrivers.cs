using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace Blockhead.Compute;

/// <summary>Finds this machine's GPUs. The two tests for a driver do not load ILGPU, which takes longer than a small fit.</summary>
internal static class GpuDrivers
{
    // NVIDIA's, AMD's, WSL's, and the first render node of any other.
    private static readonly string[] LinuxDeviceFiles = ["/dev/nvidiactl", "/dev/kfd", "/dev/dxg", "/dev/dri/renderD128"];

    public static bool HasCuda() => HasDriver("nvcuda.dll", "libcuda.so.1");

    public static bool HasOpenCl() => HasDriver("OpenCL.dll", "libOpenCL.so.1");

    public static Gpu? OpenCuda() => OpenLargest(builder => builder.Cuda());

    public static Gpu? OpenOpenCl() => OpenLargest(builder => builder.OpenCL(device =>
        device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU) && device.CLStdVersion >= CLBackend.MinimumVersion && device.Capabilities.GenericAddressSpace));

    // Many Linux machines have OpenCL's loader and no GPU. macOS has no CUDA, and its OpenCL is too old.
    private static bool HasDriver(string onWindows, string onLinux) => OperatingSystem.IsWindows()
        ? NativeLibrary.TryLoad(onWindows, out _)
        : OperatingSystem.IsLinux() && Array.Exists(LinuxDeviceFiles, File.Exists) && NativeLibrary.TryLoad(onLinux, out _);

    private static Gpu? OpenLargest(Action<Context.Builder> addDevices)
    {
        Context context = Gpu.CreateContext(addDevices);

        // A context that finds nothing lists ILGPU's emulator instead.
        if (context.Devices.Where(device => device.AcceleratorType != AcceleratorType.CPU).MaxBy(device => device.MaxNumThreads) is { } largest)
        {
            return new(largest.CreateAccelerator(context));
        }

        context.Dispose();
        return null;
    }
}
