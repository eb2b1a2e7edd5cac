using System.CommandLine;
using Blockhead.Cohorts;
using Blockhead.Fitting;

namespace Blockhead.Cli;

/// <summary>Fits a cohort's subject through the parser of <c>fit</c>, so that a cell means exactly what the option does.</summary>
internal static class SubjectFitter
{
    public static CohortRunner Runner(CohortFolder folder, bool force, CancellationToken stop) => new(folder, (subject, key) =>
    {
        (FitOptions options, ParseResult parsed) = Parse(subject);
        ConsoleFit job = options.Job(parsed, folder.FitOf(subject), replace: true) with { SavesInterrupted = false };
        options.Run(parsed, subject.Options[Subject.ScanOption], job, [new(FitKey.Input, key)], stop);
    }, force);

    /// <summary>The subject, with a fault if <c>fit</c> would refuse its options.</summary>
    public static Subject Checked(Subject subject)
    {
        try
        {
            if (subject.Fault is null)
            {
                (FitOptions options, ParseResult parsed) = Parse(subject);
                options.Check(parsed, fitsHere: false);
            }

            return subject;
        }
        catch (BadInputException error)
        {
            return subject with { Fault = error.Message };
        }
    }

    private static (FitOptions, ParseResult) Parse(Subject subject)
    {
        var options = new FitOptions();
        string[] words = [.. subject.Options.Where(option => option.Key != Subject.ScanOption).SelectMany(option => (string[])[$"--{GuideInputs.OptionOf(option.Key)}", option.Value])];
        ParseResult parsed = new Command("fit").With(options.All).Parse(words, CommandRunner.Parsing);
        return parsed.Errors is [var error, ..] ? throw new BadInputException(CommandRunner.OneLine(error)) : (options, parsed);
    }
}
