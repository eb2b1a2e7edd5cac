using Blockhead.Compute;
using Blockhead.Models;

namespace Blockhead.Fitting;

/// <summary>Turns <c>--device</c> into a GPU, or into null for the SIMD path.</summary>
/// <param name="sources">In the order that <see cref="Auto"/> tries them.</param>
internal sealed class DeviceChooser(params GpuSource[] sources)
{
    public const string Auto = "auto", Cpu = "cpu";

    public static DeviceChooser OfThisMachine { get; } = new(new("cuda", GpuDrivers.HasCuda, GpuDrivers.OpenCuda), new("opencl", GpuDrivers.HasOpenCl, GpuDrivers.OpenOpenCl));

    /// <summary>A GPU that was named and cannot be used is a <see cref="BadInputException"/>. One that <see cref="Auto"/> turns down is a warning.</summary>
    public Gpu? Choose(string device, IModel model, OptionValues options, ICollection<string> warnings) => device switch
    {
        Cpu => null,
        Auto => FirstSound(model, options, warnings),
        _ => Named(device, model, options),
    };

    private Gpu? FirstSound(IModel model, OptionValues options, ICollection<string> warnings)
    {
        foreach (GpuSource source in sources)
        {
            // In this order, since naming a kernel loads ILGPU.
            if (source.HasDriver() && model.Kernels(options) is { Count: > 0 } kernels)
            {
                (Gpu? gpu, string? fault) = source.Prepare(kernels);
                if (gpu is not null)
                {
                    return gpu;
                }

                if (fault is not null)
                {
                    warnings.Add($"A GPU was passed over, because {fault}.");
                }
            }
        }

        return null;
    }

    private Gpu Named(string device, IModel model, OptionValues options)
    {
        GpuSource source = Array.Find(sources, source => source.Kind == device)
            ?? throw new BadInputException($"The device must be {Auto}, {Cpu}, {string.Join(" or ", sources.Select(source => source.Kind))}, not '{device}'.");
        IReadOnlyList<Delegate> kernels = model.Kernels(options);
        (Gpu? gpu, string? fault) = kernels.Count > 0 ? source.Prepare(kernels) : (null, $"the model '{model.Name}', with these options, computes on the CPU alone");
        return gpu ?? throw new BadInputException($"The device '{device}' is not available: {fault ?? "no GPU with a suitable driver was found"}. Choose {Cpu} or {Auto}.");
    }
}
