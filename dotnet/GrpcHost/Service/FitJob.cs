using System.Diagnostics;
using Blockhead.Host.Messages;
using Blockhead.Models;
using Blockhead.Models.Blocks;

namespace Blockhead.Host.Service;

/// <summary>A fit on its own thread. It only overwrites its latest progress, so no reader can delay it.</summary>
internal sealed class FitJob
{
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(100);

    /// <summary>The pause after an update, as a multiple of the time spent building it: previews get a tenth of a core at most.</summary>
    private const int PausePerEffort = 9;

    private readonly Action stop, leaveQueue;

    /// <summary>The progress that has warnings, which no later one may overwrite. It wakes the reader at once.</summary>
    private readonly TaskCompletionSource<FitProgress> warned = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile FitProgress? latest;
    private volatile bool discarded;

    /// <summary>A fit that is already finished.</summary>
    public FitJob(FinishedFit result) => (Work, stop, leaveQueue) = (Task.FromResult(result), () => { }, () => { });

    public FitJob(Func<FitControl, FinishedFit> run, FitControl control, JobQueue queue)
    {
        // They have no timer and no links, so there is nothing to dispose of.
        CancellationTokenSource stopping = new(), leaving = new();
        (stop, leaveQueue) = (stopping.Cancel, leaving.Cancel);
        Task turn = queue.Join(leaving.Token);
        latest = turn.IsCompleted ? null : new("waiting for other fits");
        control = control with { Stop = stopping.Token, Progress = Note };
        Work = queue.Run(turn, () => run(control));
    }

    public Task<FinishedFit> Work { get; }

    public FinishedFit Result => Work.IsCompleted ? Work.GetAwaiter().GetResult() : throw CallException.OutOfOrder("The fit has not finished yet.");

    /// <summary>Makes the fit finish soon with its best so far.</summary>
    public void Stop() => stop();

    /// <summary>Stops the fit, and makes <see cref="Updates"/> end as cancelled.</summary>
    public void Discard()
    {
        discarded = true;
        leaveQueue();
        stop();
    }

    /// <summary>The progress as often as is useful, ending with the last once the fit has ended.</summary>
    public async IAsyncEnumerable<Wire.FitResponse> Updates(bool preview)
    {
        FitProgress? sent = null;
        TimeSpan pause = ShortestPause;
        Task<FitProgress>? unsentWarnings = warned.Task;
        for (bool ended = false; !ended;)
        {
            await Task.WhenAny(Work, Task.Delay(pause), unsentWarnings ?? (Task)Work);
            ended = Work.IsCompleted;
            if (discarded)
            {
                throw new OperationCanceledException();
            }

            // Read first, so that it cannot be later than warnings that are still to be sent.
            FitProgress? progress = latest;
            if (unsentWarnings is { IsCompleted: true })
            {
                yield return new() { Progress = (await unsentWarnings).ToMessage(hasPreview: false) };
                (unsentWarnings, progress) = (null, latest);
            }

            if (progress is not null && !ReferenceEquals(progress, sent))
            {
                long start = Stopwatch.GetTimestamp();
                Wire.FitResponse[] update = Describe(progress, preview && !ReferenceEquals(progress.State, sent?.State) ? (progress.State as BlockState)?.Blocks : null);
                pause = new[] { ShortestPause, PausePerEffort * Stopwatch.GetElapsedTime(start) }.Max();
                sent = progress;
                foreach (Wire.FitResponse message in update)
                {
                    yield return message;
                }
            }
        }
    }

    private static Wire.FitResponse[] Describe(FitProgress progress, IReadOnlyList<Block>? preview) =>
    [
        .. preview?.ToBatches().Select(batch => new Wire.FitResponse { Blocks = batch }) ?? [],
        .. preview?.ToMeshPieces().Select(piece => new Wire.FitResponse { Mesh = piece }) ?? [],
        new() { Progress = progress.ToMessage(hasPreview: preview is not null) },
    ];

    private void Note(FitProgress progress)
    {
        if (progress.Warnings.Count > 0)
        {
            warned.TrySetResult(progress);
        }

        latest = progress.After(latest) with { Warnings = [] };
    }
}
