using System.Diagnostics;
using Blockhead.Fitting;
using Blockhead.Formats;

namespace Blockhead.Cohorts;

/// <summary>Fits what is not yet done. No subject's failure reaches the others.</summary>
/// <param name="fit">Fits a subject and saves it in its folder with the given key, or throws; <see cref="OperationCanceledException"/> if it is stopped.</param>
/// <param name="force">Takes no fit for done.</param>
internal sealed class CohortRunner(CohortFolder folder, Action<Subject, string> fit, bool force)
{
    private static readonly TimeSpan TableInterval = TimeSpan.FromMinutes(1);

    /// <summary>Reads the subject's files only where there is a fit to compare them with.</summary>
    public Outcome Survey(Subject subject) => Guarded(subject, () =>
    {
        foreach (string path in subject.Options.OrderBy(option => option.Key != Subject.ScanOption).Select(option => Subject.FileIn(option.Key, option.Value)).OfType<string>())
        {
            Links.Require(path);
            _ = (path == subject.Options[Subject.ScanOption] && Directory.Exists(path)) || InputFile.Read(path, stream => stream.CanRead);
        }

        return Compare(subject, new(() => FitKey.Of(subject.Options)));
    });

    public Outcome Fit(Subject subject) => Guarded(subject, () =>
    {
        using IDisposable? held = folder.TryLock(subject);
        if (held is null)
        {
            return new(Status.Pending, "Another run is fitting it.");
        }

        // Taken before the files are read, so one that changes meanwhile is fitted again by the next run.
        string key = FitKey.Of(subject.Options);
        if (Compare(subject, new(key)).Status != Status.Done)
        {
            fit(subject, key);
        }

        return new(Status.Done, Key: key);
    });

    /// <summary>Fits the pending subjects in turn, and brings their outcomes and the table up to date.</summary>
    public void Run(IReadOnlyList<Subject> subjects, Outcome[] outcomes, Action<string> say, CancellationToken stop)
    {
        int[] pending = Pending(outcomes);
        Stopwatch? sinceTable = null;
        foreach ((int turn, int index) in pending.Index().TakeWhile(_ => !stop.IsCancellationRequested))
        {
            if (sinceTable is null || sinceTable.Elapsed > TableInterval)
            {
                WriteInterimTable(subjects, outcomes, say);
                sinceTable = Stopwatch.StartNew();
            }

            say($"[{turn + 1}/{pending.Length}] {subjects[index].Name}");
            outcomes[index] = Fit(subjects[index]);
            if (outcomes[index].Status == Status.Failed)
            {
                say($"failed: {outcomes[index].Reason}");
            }

            // Otherwise the last scan can still be in memory while the next is read.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }

        CohortTable.Write(folder, subjects, outcomes);
    }

    public static int[] Pending(Outcome[] outcomes) => [.. Enumerable.Range(0, outcomes.Length).Where(index => outcomes[index].Status == Status.Pending)];

    private static Outcome Guarded(Subject subject, Func<Outcome> work)
    {
        try
        {
            return subject.Fault is { } fault ? new(Status.Failed, fault) : work();
        }
        catch (OperationCanceledException)
        {
            return new(Status.Pending, "The fit was interrupted.");
        }
        catch (Exception error)
        {
            return Outcome.Failure(error);
        }
    }

    /// <summary>On Windows, a spreadsheet that shows the table keeps it from being replaced, which must not end a night's work.</summary>
    private void WriteInterimTable(IReadOnlyList<Subject> subjects, Outcome[] outcomes, Action<string> say)
    {
        try
        {
            CohortTable.Write(folder, subjects, outcomes);
        }
        catch (Exception error) when (error is BadInputException or IOException)
        {
            say($"warning: {error.Message}");
        }
    }

    private Outcome Compare(Subject subject, Lazy<string> key) => folder.ReportOf(subject) switch
    {
        null => new(Status.Pending),
        _ when force => new(Status.Pending, "It is to be fitted again."),
        FitReport report when report.Inputs[FitKey.Input] != key.Value => new(Status.Pending, "The inputs or options have changed since its fit."),
        FitReport report when report.Files.FirstOrDefault(name => !File.Exists(Path.Combine(folder.FitOf(subject), name))) is { } lost => new(Status.Pending, $"Its fit has lost {lost}."),
        _ => new(Status.Done, Key: key.Value),
    };
}
