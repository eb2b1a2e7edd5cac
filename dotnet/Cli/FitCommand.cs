using System.CommandLine;
using Blockhead.Fitting;

namespace Blockhead.Cli;

/// <summary><c>blockhead fit</c></summary>
internal static class FitCommand
{
    public static Command Create()
    {
        Argument<string> dwi = CommandParts.Scan();
        Option<string> output = CommandParts.Output("DIR", "A new or empty folder for the fit.");
        var force = new Option<bool>("--force") { Description = "Replace an earlier fit in that folder, once the new one is complete." };
        var options = new FitOptions();
        Command command = new Command("fit", "Fit a model to a scan. Ctrl-C stops the search and saves the best fit so far.") { dwi, output, force }.With(options.All);
        command.SetAction(parsed =>
        {
            ConsoleFit job = options.Job(parsed, parsed.GetRequiredValue(output), parsed.GetValue(force));
            (FitResult result, string folder) = options.Run(parsed, parsed.GetRequiredValue(dwi), job, [], CancellationToken.None);
            Console.WriteLine(Summary.Table([.. Summary.Of(result), ("Saved in", folder)]));

            // A script must not take the earlier fit for the one it asked for.
            return folder == job.Folder ? 0 : CommandRunner.Failed;
        });
        return command;
    }
}
