namespace Blockhead.Host;

/// <summary>What all clients together may ask of a host. A Human Connectome Project scan is 3,992 MiB as float32.</summary>
internal sealed record HostLimits
{
    public const long Mebibyte = 1 << 20;

    /// <summary>What one call may bring: its files, and its images as float32.</summary>
    public long UploadBytes { get; init; } = 8192 * Mebibyte;

    /// <summary>For what is held or on its way in. The floor has room for such a scan and a fit of all of it.</summary>
    public long MemoryBytes { get; init; } = Math.Max(12288 * Mebibyte, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2);

    /// <summary>Scans, masks and fits.</summary>
    public int Items { get; init; } = 1000;

    public int RunningJobs { get; init; } = 4;

    public int QueuedJobs { get; init; } = 16;

    /// <summary>How long an unused item or a silent upload is kept; null is for ever.</summary>
    public TimeSpan? IdleTime { get; init; } = TimeSpan.FromHours(1);
}
