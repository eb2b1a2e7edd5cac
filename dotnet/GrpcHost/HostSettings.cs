namespace Blockhead.Host;

internal sealed record HostSettings
{
    /// <summary>On 127.0.0.1; zero takes a free one.</summary>
    public int Port { get; init; }

    /// <summary>Ends the host when its standard input closes, as it does however the parent process ends.</summary>
    public bool ExitWithParent { get; init; }
}
