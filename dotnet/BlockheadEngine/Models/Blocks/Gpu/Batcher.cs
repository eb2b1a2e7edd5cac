using System.Collections.Concurrent;

namespace Blockhead.Models.Blocks;

/// <summary>
/// Lets many trials share each launch. Every trial runs on a thread of its own, and sleeps when it asks the device for something;
/// the last to ask runs all the requests as one batch. No answer depends on what else is in the batch.
/// </summary>
/// <param name="run">Returns a batch's result rows.</param>
/// <param name="mostScratchRows">A batch is closed once it needs this much memory. The default is 256 MiB.</param>
internal sealed class Batcher(Batch batch, Func<Batch, Lanes[]> run, int mostScratchRows = 1 << 22) : IDisposable
{
    private const int MostWorkers = 128;

    private readonly Lock gate = new();
    private readonly List<Request> waiting = [];
    private readonly List<Thread> threads = [];
    private readonly BlockingCollection<Task> queue = [];

    // Keeps the workers that are awake to the fit's thread count. Null when there are no workers.
    private SemaphoreSlim? cores;
    private int working;

    /// <summary>Runs <paramref name="worker"/> on up to <paramref name="most"/> threads, of which <paramref name="awake"/> compute at a time.</summary>
    public void RunWorkers(int most, int awake, Action worker)
    {
        using var turns = new SemaphoreSlim(awake);
        (cores, working) = (turns, Math.Min(most, MostWorkers));
        Task[] tasks = [.. Enumerable.Range(0, working).Select(_ => new Task(() =>
        {
            turns.Wait();
            try
            {
                worker();
            }
            finally
            {
                turns.Release();
                Arrive(null);
            }
        }))];

        // The thread pool would add so many sleeping threads only slowly.
        while (threads.Count < tasks.Length)
        {
            threads.Add(new(Serve) { IsBackground = true, Name = "GPU trial" });
            threads[^1].Start();
        }

        try
        {
            Array.ForEach(tasks, queue.Add);
            Task.WaitAll(tasks);
        }
        finally
        {
            cores = null;
        }
    }

    /// <summary>Returns the result rows of the jobs that <paramref name="write"/> adds. It may be called on another thread.</summary>
    public ReadOnlySpan<Lanes> Submit(Action<Batch> write)
    {
        var request = new Request(write);
        cores?.Release();
        try
        {
            Arrive(request);
            return request.Answer.Task.GetAwaiter().GetResult().Span;
        }
        finally
        {
            cores?.Wait();
        }
    }

    public void Dispose()
    {
        queue.CompleteAdding();
        threads.ForEach(thread => thread.Join());
        queue.Dispose();
    }

    private void Serve()
    {
        foreach (Task task in queue.GetConsumingEnumerable())
        {
            task.RunSynchronously(TaskScheduler.Default);
        }
    }

    /// <param name="request">Null from a worker that has finished.</param>
    private void Arrive(Request? request)
    {
        lock (gate)
        {
            if (request is null)
            {
                working--;
            }
            else
            {
                waiting.Add(request);
            }

            if (waiting.Count < working)
            {
                return;
            }

            try
            {
                AnswerWaiting();
            }
            catch (Exception failure)
            {
                waiting.ForEach(unanswered => unanswered.Answer.TrySetException(failure));
            }

            waiting.Clear();
        }
    }

    private void AnswerWaiting()
    {
        for (int first = 0, next = 0; first < waiting.Count; first = next)
        {
            batch.Clear();
            for (; next < waiting.Count && batch.ScratchRows < mostScratchRows; next++)
            {
                int start = batch.ResultRows;
                waiting[next].Write(batch);
                waiting[next].Rows = start..batch.ResultRows;
            }

            Lanes[] rows = run(batch);
            waiting[first..next].ForEach(request => request.Answer.SetResult(rows.AsMemory(request.Rows)));
        }
    }

    private sealed class Request(Action<Batch> write)
    {
        public Action<Batch> Write => write;

        public Range Rows { get; set; }

        public TaskCompletionSource<ReadOnlyMemory<Lanes>> Answer { get; } = new();
    }
}
