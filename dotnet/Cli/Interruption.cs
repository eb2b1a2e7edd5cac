using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Blockhead.Cli;

/// <summary>Turns Ctrl-C and SIGTERM into a request to stop. A second Ctrl-C ends the process, unless it is saving.</summary>
internal sealed class Interruption : IDisposable
{
    /// <summary>A wrapper that forwards signals delivers one key press twice.</summary>
    private static readonly TimeSpan Echo = TimeSpan.FromSeconds(0.5);

    private readonly CancellationTokenSource stop = new();
    private readonly Stopwatch sinceFirst = new();
    private readonly Lock gate = new();
    private readonly PosixSignalRegistration[] registrations;
    private bool heldOff;

    public Interruption() => registrations = [PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle), PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle)];

    public CancellationToken Token => stop.Token;

    /// <summary>Ignores both signals from now until disposal.</summary>
    public void HoldOff()
    {
        lock (gate)
        {
            heldOff = true;
        }
    }

    public void Dispose()
    {
        HoldOff();
        Array.ForEach(registrations, registration => registration.Dispose());
        stop.Dispose();
    }

    private void Handle(PosixSignalContext context)
    {
        lock (gate)
        {
            // A batch listens as well as its fit, and must not undo that one's choice.
            context.Cancel |= heldOff || context.Signal == PosixSignal.SIGTERM || sinceFirst.Elapsed < Echo;
            if (!heldOff)
            {
                sinceFirst.Start();
                stop.Cancel();
            }
        }
    }
}
