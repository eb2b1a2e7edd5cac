using Blockhead.Cohorts;

namespace Blockhead.Cli;

/// <summary>What a batch prints at its end.</summary>
internal static class BatchSummary
{
    /// <summary>Returns the exit status, which is 0 only if every subject is done.</summary>
    public static int Print(Plan plan, int doneBefore)
    {
        PrintFailures(plan);
        int Count(Status status) => plan.Outcomes.Count(outcome => outcome.Status == status);
        string pending = Count(Status.Pending) > 0 ? $", {Count(Status.Pending)} left for the same command to fit" : "";
        Console.WriteLine(Summary.Table(
        [
            ("Scans", $"{Count(Status.Done)} done ({Math.Min(doneBefore, Count(Status.Done))} of them earlier), {Count(Status.Failed)} failed{pending}"),
            ("Table", new CohortFolder(plan.Output).Table),
        ]));
        return Count(Status.Done) == plan.Subjects.Count ? 0 : CommandRunner.Failed;
    }

    /// <summary>Returns whether there were any.</summary>
    public static bool PrintFailures(Plan plan)
    {
        string[] lines = [.. plan.Subjects.Zip(plan.Outcomes).Where(pair => pair.Second.Status == Status.Failed).Select(pair => $"error: {pair.First.Name}: {pair.Second.Reason}")];
        Array.ForEach(lines, Console.Error.WriteLine);
        return lines.Length > 0;
    }
}
