namespace Blockhead.Host;

internal sealed record HostSettings
{
    public const string TokenVariable = "BLOCKHEAD_TOKEN";

    /// <summary>An IP address of this machine, or "localhost".</summary>
    public string Address { get; init; } = "127.0.0.1";

    /// <summary>Zero takes a free one.</summary>
    public int Port { get; init; }

    /// <summary>PEM: the host's certificate, then any intermediate ones.</summary>
    public string? CertificateFile { get; init; }

    public string? KeyFile { get; init; }

    /// <summary>Wins over <see cref="TokenVariable"/>.</summary>
    public string? TokenFile { get; init; }

    public HostLimits Limits { get; init; } = new();

    /// <summary>Ends the host when its standard input closes, as it does however the parent process ends.</summary>
    public bool ExitWithParent { get; init; }
}
