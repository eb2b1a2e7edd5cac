using System.CommandLine;
using Blockhead.Cohorts;

namespace Blockhead.Cli;

/// <summary><c>blockhead batch-job</c>, which only the jobs of <c>batch --slurm</c> run: one task of the array, or else the gathering.</summary>
internal static class BatchJobCommand
{
    public const string Name = "batch-job";

    public static Command Create()
    {
        var folder = new Argument<string>("SUBMISSION");
        Option<int?> task = CommandParts.Number<int>("--task", "N", "Which of the pending subjects to fit.", 0);
        Option<int?> threads = CommandParts.Number<int>("--threads", "N", "The cores of the allocation.", 1);
        var command = new Command(Name, "Run a job that 'batch --slurm' submitted.") { folder, task, threads };
        command.Hidden = true;
        command.SetAction(parsed =>
        {
            var submission = new Submission(parsed.GetRequiredValue(folder));
            return parsed.GetValue(task) is { } number ? Fit(submission, number, parsed.GetValue(threads) ?? 1) : Gather(submission);
        });
        return command;
    }

    public static int Gather(Submission submission)
    {
        int doneBefore = submission.Load().Outcomes.Count(outcome => outcome.Status == Status.Done);
        return BatchSummary.Print(submission.Gather(SlurmBatch.LogOf), doneBefore);
    }

    private static int Fit(Submission submission, int task, int threads)
    {
        Plan plan = submission.Load();
        int[] pending = CohortRunner.Pending(plan.Outcomes);
        Subject subject = task < pending.Length ? plan.Subjects[pending[task]] : throw new BadInputException($"{submission.Folder}: there is no task {task}.");
        subject.Options["threads"] = $"{threads}";
        Console.Error.WriteLine($"{subject.Name}, on {Environment.MachineName} with {Summary.Count(threads, "thread")}");

        using var interruption = new Interruption();
        Outcome outcome = SubjectFitter.Runner(new(plan.Output), plan.Force, interruption.Token).Fit(subject);

        // Slurm asks a task to stop when it is cancelled or out of time. With no outcome, the table says that.
        if (outcome.Status != Status.Pending || !interruption.Token.IsCancellationRequested)
        {
            submission.Record(task, outcome);
        }

        Console.Error.WriteLine(outcome.Status == Status.Done ? "Done." : $"error: {outcome.Reason}");
        return outcome.Status == Status.Done ? 0 : CommandRunner.Failed;
    }
}
