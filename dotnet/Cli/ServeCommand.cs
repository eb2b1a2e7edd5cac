using System.CommandLine;
using System.Net;
using Blockhead.Host;

namespace Blockhead.Cli;

/// <summary><c>blockhead serve</c></summary>
internal static class ServeCommand
{
    public static Command Create()
    {
        var port = new Option<int>("--port") { Description = "The port on 127.0.0.1. By default, a free one." };
        var exitWithParent = new Option<bool>("--exit-with-parent") { Description = "Exit when standard input closes, as it does when the program that holds it ends." };
        var command = new Command("serve", "Start the gRPC host, and print its address and token as one line of JSON.") { port, exitWithParent };
        command.SetAction((parsed, cancel) =>
        {
            var settings = new HostSettings { Port = parsed.GetValue(port), ExitWithParent = parsed.GetValue(exitWithParent) };
            return settings.Port is >= IPEndPoint.MinPort and <= IPEndPoint.MaxPort
                ? EngineHost.RunAsync(settings, cancel)
                : throw new BadInputException($"--port must be from {IPEndPoint.MinPort} to {IPEndPoint.MaxPort}, not {settings.Port}.");
        });
        return command;
    }
}
