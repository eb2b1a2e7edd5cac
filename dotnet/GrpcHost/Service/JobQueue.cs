using System.Threading.RateLimiting;

namespace Blockhead.Host.Service;

/// <summary>Lets a few jobs run and a few more wait, in the order of their coming.</summary>
internal sealed class JobQueue(string jobs, HostLimits limits) : IDisposable
{
    private readonly ConcurrencyLimiter turns = new(new() { PermitLimit = limits.RunningJobs, QueueLimit = limits.QueuedJobs });

    public bool IsBusy => turns.IdleDuration is null;

    /// <summary>A turn, which ends when it is disposed of. A full queue throws at once, not through the task.</summary>
    public Task<RateLimitLease> Join(CancellationToken cancel)
    {
        Task<RateLimitLease> turn = turns.AcquireAsync(1, cancel).AsTask();
        return turn is { IsCompletedSuccessfully: true, Result.IsAcquired: false }
            ? throw CallException.Exhausted($"The host is busy: {limits.RunningJobs} {jobs} are running and {limits.QueuedJobs} waiting (--max-jobs, --max-queued). Try again later.")
            : turn;
    }

    /// <summary>Does the work in its turn, on a thread of its own, so that the pool stays free to answer calls.</summary>
    public static async Task<T> Run<T>(Task<RateLimitLease> turn, Func<T> work)
    {
        using RateLimitLease taken = await turn;
        return taken.IsAcquired
            ? await Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            : throw new OperationCanceledException();
    }

    public Task<T> Run<T>(Func<T> work, CancellationToken cancel) => Run(Join(cancel), work);

    public void Dispose() => turns.Dispose();
}
