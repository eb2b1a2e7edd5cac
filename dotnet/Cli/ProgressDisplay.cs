using Blockhead.Fitting;
using Blockhead.Models;
using Spectre.Console;

namespace Blockhead.Cli;

/// <summary>A fit's progress on standard error: one live line at a terminal, and a few plain lines in a log.</summary>
internal static class ProgressDisplay
{
    /// <param name="stopping">What to say when the fit is asked to stop.</param>
    public static FitResult Show(Func<Action<FitProgress>, FitResult> fit, string stopping, CancellationToken stop) =>
        Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb" ? ShowPlain(fit, stopping, stop) : ShowLive(fit, stopping, stop);

    private static FitResult ShowPlain(Func<Action<FitProgress>, FitResult> fit, string stopping, CancellationToken stop)
    {
        using CancellationTokenRegistration notice = stop.Register(() => Console.Error.WriteLine(stopping));
        double due = 0;
        return fit(Accumulating(progress =>
        {
            Summary.Warn(progress.Warnings);

            // Nothing is printed before there is a score, so input that the fit refuses still gets a single message.
            if ((progress.Aicc ?? progress.TensorAicc) is not null && progress.Seconds >= due)
            {
                Console.Error.WriteLine(Describe(progress));
                due = progress.Seconds + Math.Clamp(progress.Seconds / 4, 2, 60);
            }
        }));
    }

    private static FitResult ShowLive(Func<Action<FitProgress>, FitResult> fit, string stopping, CancellationToken stop)
    {
        IAnsiConsole console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes });
        return console.Status().Start("starting", status =>
        {
            using CancellationTokenRegistration notice = stop.Register(() =>
            {
                console.WriteLine(stopping);

                // A second Ctrl-C leaves no time to bring the cursor back.
                console.Cursor.Show();
            });
            return fit(Accumulating(progress =>
            {
                Summary.Warn(progress.Warnings, line => console.WriteLine(line));
                status.Status(Markup.Escape(Describe(progress)));
            }));
        });
    }

    private static Action<FitProgress> Accumulating(Action<FitProgress> show)
    {
        FitProgress? last = null;
        return progress => show(last = progress.After(last));
    }

    private static string Describe(FitProgress progress)
    {
        string?[] parts =
        [
            $"{progress.Seconds,5:F1} s",
            progress.Stage,
            progress.State is { Count: > 0 and var count } ? Summary.Count(count, "block") : null,
            progress.Aicc is { } aicc ? $"AICc {aicc:N0}" : null,
            progress.TensorAicc is { } tensor && tensor != progress.Aicc ? $"(tensor {tensor:N0})" : null,
        ];
        return string.Join("  ", parts.OfType<string>());
    }
}
