using System.CommandLine;
using Blockhead.Host;

namespace Blockhead.Cli;

/// <summary><c>blockhead serve</c></summary>
internal static class ServeCommand
{
    public static Command Create()
    {
        var defaults = new HostSettings();
        HostLimits limits = defaults.Limits;
        var host = new Option<string>("--host") { HelpName = "ADDRESS", Description = $"The IP address to listen on (default {defaults.Address}). Beyond loopback, TLS and a token are required." };
        var port = new Option<int>("--port") { HelpName = "N", Description = "The port. By default, a free one." };
        var certificate = new Option<string>("--tls-cert") { HelpName = "FILE", Description = "Serve with TLS: the PEM certificate, then any intermediate ones." };
        var key = new Option<string>("--tls-key") { HelpName = "FILE", Description = "The certificate's PEM key, unencrypted." };
        var token = new Option<string>("--token-file") { HelpName = "FILE", Description = $"Holds the token. By default ${HostSettings.TokenVariable}, or else a new one, which is printed." };
        Option<int?> upload = CommandParts.Number<int>("--max-upload", "MIB", $"The most that one call may bring, unpacked (default {limits.UploadBytes / HostLimits.Mebibyte}).", 1);
        Option<int?> memory = CommandParts.Number<int>("--max-memory", "MIB", $"The most for all scans, masks and fits (default here {limits.MemoryBytes / HostLimits.Mebibyte}).", 1);
        Option<int?> items = CommandParts.Number<int>("--max-items", "N", $"The most scans, masks and fits to hold (default {limits.Items}).", 1);
        Option<int?> running = CommandParts.Number<int>("--max-jobs", "N", $"The most fits to run at once (default {limits.RunningJobs}).", 1);
        Option<int?> queued = CommandParts.Number<int>("--max-queued", "N", $"The most fits that may wait their turn (default {limits.QueuedJobs}).", 0);
        Option<int?> idle = CommandParts.Number<int>("--idle-seconds", "N", $"Drop what has not been used for this long; 0 is never (default {limits.IdleTime?.TotalSeconds}).", 0);
        var exitWithParent = new Option<bool>("--exit-with-parent") { Description = "Exit when standard input closes, as it does when the program that holds it ends." };
        Command command = new Command("serve", "Start the gRPC host, and print its address and token as one line of JSON.")
            .With([host, port, certificate, key, token, upload, memory, items, running, queued, idle, exitWithParent]);
        command.SetAction((parsed, cancel) => EngineHost.RunAsync(
            new()
            {
                Address = parsed.GetValue(host) ?? defaults.Address,
                Port = parsed.GetValue(port),
                CertificateFile = parsed.GetValue(certificate),
                KeyFile = parsed.GetValue(key),
                TokenFile = parsed.GetValue(token),
                ExitWithParent = parsed.GetValue(exitWithParent),
                Limits = new()
                {
                    UploadBytes = parsed.GetValue(upload) * HostLimits.Mebibyte ?? limits.UploadBytes,
                    MemoryBytes = parsed.GetValue(memory) * HostLimits.Mebibyte ?? limits.MemoryBytes,
                    Items = parsed.GetValue(items) ?? limits.Items,
                    RunningJobs = parsed.GetValue(running) ?? limits.RunningJobs,
                    QueuedJobs = parsed.GetValue(queued) ?? limits.QueuedJobs,
                    IdleTime = parsed.GetValue(idle) switch { null => limits.IdleTime, 0 => null, int seconds => TimeSpan.FromSeconds(seconds) },
                },
            },
            cancel));
        return command;
    }
}
