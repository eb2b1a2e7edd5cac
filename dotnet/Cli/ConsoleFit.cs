using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Cli;

/// <summary>A fit at a console: it shows its progress, can be interrupted, and is saved.</summary>
internal sealed record ConsoleFit(string Folder, bool Replace, bool WithPredicted)
{
    public double CheckpointSeconds { get; init; } = Checkpoint.DefaultSeconds;

    /// <summary>Otherwise an interrupted fit throws <see cref="OperationCanceledException"/>, and leaves only its checkpoint.</summary>
    public bool SavesInterrupted { get; init; } = true;

    private string Stopping => SavesInterrupted
        ? "Stopping; the best fit so far will be saved. Ctrl-C again quits without it."
        : "Stopping; an unfinished fit will not be saved. Ctrl-C again quits at once.";

    /// <summary>Also returns where the fit is. An interrupted one goes beside an earlier result instead of replacing it.</summary>
    public (FitResult Result, string Folder) Run(Scan scan, FitRequest request, FitControl control)
    {
        (scan, Region? region) = request.Locate(scan);
        var checkpoint = new Checkpoint(new OutputFolder(Folder).FullPath, CheckpointSeconds, () => FitFingerprint.Of(scan, region, request, control.Seed));
        FitRequest resumed = checkpoint.Resume(request, Console.Error.WriteLine);

        using var interruption = new Interruption();
        control.Stop.ThrowIfCancellationRequested();
        List<string> shown = [];
        void NoteWarnings(FitProgress progress) => shown.AddRange(progress.Warnings);
        FitResult result = ProgressDisplay.Show(
            show => FitRunner.Run(scan, region, resumed, control with { Stop = interruption.Token, Progress = show + checkpoint.Offer + NoteWarnings }), Stopping, interruption.Token);
        interruption.HoldOff();
        bool interrupted = result.Report.StoppedEarly && interruption.Token.IsCancellationRequested;
        if (interrupted && !SavesInterrupted)
        {
            throw new OperationCanceledException();
        }

        result = result with { Report = result.Report with { Warnings = [.. result.Report.Warnings, .. checkpoint.Warnings] } };

        bool keepEarlier = interrupted && File.Exists(Path.Combine(Folder, FitFolder.ReportFile));
        string folder = keepEarlier ? FreeName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(Folder)) + "-interrupted") : Folder;
        try
        {
            FitFolder.Save(result, folder, Replace, WithPredicted);
        }
        catch (IOException error) when (checkpoint.Kept is { } path)
        {
            throw new IOException($"{error.Message} The same command will continue from {path}.", error);
        }

        checkpoint.Remove();
        Summary.Warn(result.Report.Warnings.Except(shown));
        Summary.Warn(keepEarlier ? [$"The run was interrupted, so the earlier fit in {Folder} is kept, and this one is in {folder}."] : []);
        return (result, folder);
    }

    /// <summary>The path itself, or else the first of <c>path-2</c>, <c>path-3</c> and so on that does not exist.</summary>
    public static string FreeName(string path) => Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? path : $"{path}-{n}").First(name => !Path.Exists(name));
}
