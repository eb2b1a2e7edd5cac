using System.Threading.Channels;

namespace Blockhead.Host.Service;

/// <summary>Lets a few jobs run and a few more wait. ASP.NET Core's limiters will not do: a process that loads the engine may lack them.</summary>
internal sealed class JobQueue(string jobs, HostLimits limits)
{
    /// <summary>One entry for each running job. Writers wait in the order of their coming.</summary>
    private readonly Channel<bool> running = Channel.CreateBounded<bool>(limits.RunningJobs);
    private readonly Lock gate = new();
    private readonly List<Task> waiting = [];

    public bool IsBusy => running.Reader.Count > 0;

    /// <summary>A turn, which must be given to <see cref="Run{T}(Task, Func{T})"/>. A full queue throws at once, not through the task.</summary>
    public Task Join(CancellationToken cancel)
    {
        lock (gate)
        {
            if (running.Writer.TryWrite(true))
            {
                return Task.CompletedTask;
            }

            waiting.RemoveAll(turn => turn.IsCompleted);
            if (waiting.Count >= limits.QueuedJobs)
            {
                throw CallException.Exhausted($"The host is busy: {limits.RunningJobs} {jobs} are running and {limits.QueuedJobs} waiting (--max-jobs, --max-queued). Try again later.");
            }

            waiting.Add(running.Writer.WriteAsync(true, cancel).AsTask());
            return waiting[^1];
        }
    }

    /// <summary>Does the work in its turn, on a thread of its own, so that the pool stays free to answer calls.</summary>
    public async Task<T> Run<T>(Task turn, Func<T> work)
    {
        await turn;
        try
        {
            return await Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
        finally
        {
            running.Reader.TryRead(out _);
        }
    }

    public Task<T> Run<T>(Func<T> work, CancellationToken cancel) => Run(Join(cancel), work);
}
