using System.CommandLine;
using Blockhead.Cohorts;

namespace Blockhead.Cli;

/// <summary><c>blockhead batch</c></summary>
internal sealed class BatchCommand
{
    private readonly Argument<string> source = new("SOURCE") { Description = "A BIDS folder, or a CSV with the columns subject and dwi, and optionally bval, bvec, grad, mask, roi, sigma and others." };
    private readonly Option<string> output = CommandParts.Output("DIR", "A new or empty folder, or that of an earlier batch. It gets fits/ and results.csv.");
    private readonly Option<string[]> participants = new("--participant", "--participant-label")
    {
        HelpName = "ID...",
        Description = "Only these subjects, with or without 'sub-'. Give SOURCE before it.",
        AllowMultipleArgumentsPerToken = true,
    };

    private readonly Option<string[]> where = new("--where") { HelpName = "COLUMN=VALUE", Description = "Only the scans with this value, such as session=1, space=ACPC or group=control. May be repeated." };
    private readonly Option<bool> dryRun = new("--dry-run") { Description = "List the scans, their files and what is done, and stop." };
    private readonly Option<bool> force = new("--force") { Description = "Also fit those that are done." };
    private readonly SlurmOptions slurm = new();
    private readonly FitOptions fit = new();

    public static Command Create() => new BatchCommand().Build();

    private static void List(Plan plan)
    {
        foreach ((Subject subject, Outcome outcome) in plan.Subjects.Zip(plan.Outcomes))
        {
            Console.WriteLine($"{subject.Name}: {outcome.Status.ToString().ToLowerInvariant()}{(outcome.Reason.Length > 0 ? ". " : "")}{outcome.Reason}");
            foreach ((string name, string value) in subject.Options.OrderBy(option => option.Key != Subject.ScanOption).ThenBy(option => option.Key, StringComparer.Ordinal))
            {
                Console.WriteLine($"  {name,-5} {value}");
            }
        }

        Console.WriteLine($"The table starts with the columns {string.Join(", ", Cohort.Columns(plan.Subjects))}.");
    }

    private Command Build()
    {
        const string Description = "Fit every scan of a BIDS folder or a CSV, skip what is done, and gather one table. A path in an option may hold {subject}, {session} or another column.";
        Command command = new Command("batch", Description) { source, output, participants, where, dryRun, force }.With([.. slurm.All, .. fit.All]);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        fit.Check(parsed, fitsHere: !slurm.IsChosen(parsed));
        Dictionary<string, string> shared = fit.Given(parsed);
        (string, string)[] conditions = [.. Conditions(parsed)];
        SlurmBatch? cluster = slurm.Read(parsed, shared.GetValueOrDefault("threads"), submits: !parsed.GetValue(dryRun));
        var folder = new CohortFolder(parsed.GetRequiredValue(output));
        folder.Check();

        List<string> warnings = [];
        List<Subject> subjects = [.. Cohort.Read(parsed.GetRequiredValue(source), shared, conditions, warnings).Select(SubjectFitter.Checked)];
        Summary.Warn(warnings);
        Console.Error.WriteLine($"Checking {Summary.Count(subjects.Count, "scan")}.");
        Outcome[] outcomes = [.. subjects.Select(SubjectFitter.Runner(folder, parsed.GetValue(force), CancellationToken.None).Survey)];
        var plan = new Plan(Path.GetFullPath(folder.Root), parsed.GetValue(force), subjects, outcomes);
        if (parsed.GetValue(dryRun))
        {
            List(plan);
            return outcomes.Any(outcome => outcome.Status == Status.Failed) ? CommandRunner.Failed : 0;
        }

        folder.Claim();
        int doneBefore = outcomes.Count(outcome => outcome.Status == Status.Done);
        if (cluster is not null && CohortRunner.Pending(outcomes).Length > 0)
        {
            return cluster.Run(plan, doneBefore);
        }

        using var interruption = new Interruption();
        SubjectFitter.Runner(folder, plan.Force, interruption.Token).Run(subjects, outcomes, Console.Error.WriteLine, interruption.Token);
        return BatchSummary.Print(plan, doneBefore);
    }

    private IEnumerable<(string Column, string Value)> Conditions(ParseResult parsed)
    {
        // A list of words takes in a mistyped option that follows it.
        string[] ids = [.. (parsed.GetValue(participants) ?? []).Select(id => id.StartsWith("--", StringComparison.Ordinal) ? throw new BadInputException($"There is no option '{id}'.") : id)];
        return
        [
            .. ids.Select(id => (Subject.IdColumn, id)),
            .. (parsed.GetValue(where) ?? []).Select(condition => condition.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } column, { Length: > 0 } value]
                ? (column, value)
                : throw new BadInputException($"--where must be COLUMN=VALUE, not '{condition}'.")),
        ];
    }
}
