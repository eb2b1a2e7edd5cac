using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Blockhead.Host.InProcess;
using Blockhead.Host.Service;

namespace Blockhead.Host;

/// <summary>
/// Carries the calls of engine_service.proto within one process, for the Python client under Python.NET.
/// That releases the GIL around each method, and the engine's threads never call back, so they never need it.
/// Messages cross by address, because Python.NET converts arrays one element at a time.
/// </summary>
public sealed class InProcessEngine : IDisposable
{
    private static readonly TimeSpan ShutdownGrace = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<long, LocalCall> calls = new();
    private EngineService? service = new(new() { IdleTime = null }, TimeProvider.System);
    private volatile MethodTable? methods;
    private long lastCall;

    /// <summary>An engine with the host's default limits, in which nothing expires.</summary>
    public InProcessEngine() => methods = new(service);

    /// <summary>Starts a method such as "GetMesh", and returns the call's number. Every call must be closed.</summary>
    public long Start(string method)
    {
        long call = Interlocked.Increment(ref lastCall);
        calls[call] = new(started => (methods ?? throw new OperationCanceledException()).Run(method, started));
        return call;
    }

    /// <summary>Copies one request, once the engine has room for it. False if the call has ended.</summary>
    public bool Send(long call, long address, int length)
    {
        byte[] request = GC.AllocateUninitializedArray<byte>(length);
        Marshal.Copy((nint)address, request, 0, length);
        return Find(call)?.Send(request) ?? false;
    }

    public void EndRequests(long call) => Find(call)?.EndRequests();

    /// <summary>The length of the next response, or -1 if none came in time or the call has ended.</summary>
    public int Wait(long call, int milliseconds) => Find(call)?.Peek(milliseconds)?.Length ?? -1;

    /// <summary>Moves the response that <see cref="Wait"/> measured to the address. False if the call was closed in between.</summary>
    public bool Receive(long call, long address, int length)
    {
        if (Find(call)?.Take() is not { } response)
        {
            return false;
        }

        Marshal.Copy(response, 0, (nint)address, length);
        return true;
    }

    /// <summary>The status's gRPC name, a space and its message, once the call has ended and its responses are taken; null before.</summary>
    public string? Outcome(long call) => Find(call) is { } found ? found.Outcome : LocalCall.Describe(new OperationCanceledException());

    /// <summary>Forgets the call, and cancels it if it is unfinished.</summary>
    public void Close(long call)
    {
        if (calls.TryRemove(call, out LocalCall? closed))
        {
            closed.Dispose();
        }
    }

    /// <summary>Cancels every call, waits a little for fits to stop, and lets go of all scans, masks and fits.</summary>
    public void Dispose()
    {
        methods = null;
        Task[] running = [.. calls.Values.Select(call => call.Work)];
        foreach (long call in calls.Keys)
        {
            Close(call);
        }

        Task.WaitAll(running, ShutdownGrace);
        service?.Dispose();
        service = null;
    }

    private LocalCall? Find(long call) => calls.GetValueOrDefault(call);
}
