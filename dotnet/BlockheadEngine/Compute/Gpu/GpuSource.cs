namespace Blockhead.Compute;

/// <summary>One kind of GPU. It is opened and checked when first wanted, and stays open, with its compiled kernels, for later fits.</summary>
/// <param name="hasDriver">Must be quick.</param>
/// <param name="open">Returns null where there is no such device.</param>
internal sealed class GpuSource(string kind, Func<bool> hasDriver, Func<Gpu?> open)
{
    private readonly Lock turn = new();
    private bool opened;
    private Gpu? gpu;
    private string? fault;

    /// <summary>The value of <c>--device</c>.</summary>
    public string Kind => kind;

    public bool HasDriver() => hasDriver();

    /// <summary>The device with these kernels compiled, or else what is wrong with it. Both are null where there is none.</summary>
    public (Gpu? Gpu, string? Fault) Prepare(IReadOnlyList<Delegate> kernels)
    {
        lock (turn)
        {
            try
            {
                if (!opened)
                {
                    opened = true;
                    gpu = open();
                    fault = gpu is not null && GpuSelfCheck.Fault(gpu) is { } wrong ? $"'{gpu.Name}' failed its self-check: {wrong}" : null;
                }

                for (int n = 0; fault is null && n < kernels.Count; n++)
                {
                    gpu?.Load(kernels[n].Method);
                }
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // Drivers and ILGPU's compiler fail in many ways, and a context is of no use afterwards.
                fault = $"'{gpu?.Name ?? Kind}' could not be set up: {error.GetBaseException().Message.ReplaceLineEndings(" ").TrimEnd('.', ' ')}";
            }

            return (fault is null ? gpu : null, fault);
        }
    }
}
