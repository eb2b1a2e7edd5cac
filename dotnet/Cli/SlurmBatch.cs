using System.Text;
using Blockhead.Cohorts;
using Blockhead.Fitting;

namespace Blockhead.Cli;

/// <summary>Submits a plan's pending subjects as a job array, and a job that gathers the table however they end.</summary>
/// <param name="options">The user's, for sbatch.</param>
internal sealed class SlurmBatch(Slurm slurm, string[] options, int? maxRunning, bool wait)
{
    /// <summary>Slurm's default MaxArraySize allows no higher index, so a larger cohort takes several arrays.</summary>
    private const int ArraySize = 1000;

    public static string LogOf(int task) => LogName(task / ArraySize, $"{task % ArraySize}");

    public int Run(Plan plan, int doneBefore)
    {
        if (plan.Output.Contains('\\', StringComparison.Ordinal))
        {
            throw new BadInputException($"{plan.Output}: Slurm cannot write logs to a path with a backslash. Choose another folder.");
        }

        var folder = new CohortFolder(plan.Output);
        var submission = new Submission(Path.Combine(plan.Output, "slurm", $"{DateTime.Now:yyyyMMdd-HHmmss}-{Environment.ProcessId}"));
        CohortTable.Write(folder, plan.Subjects, plan.Outcomes);
        submission.Save(plan);

        int tasks = CohortRunner.Pending(plan.Outcomes).Length;
        List<string> jobs = [];
        try
        {
            Submit(submission, tasks, jobs);
        }
        catch (IOException) when (jobs.Count == 0)
        {
            Directory.Delete(submission.Folder, recursive: true);
            throw;
        }
        catch (IOException error)
        {
            throw new IOException($"{error.Message} Job {string.Join(" and ", jobs)} goes on; when it has ended, run this command again to fit the rest and gather the table.", error);
        }

        Console.WriteLine(Summary.Table(
        [
            ("Submitted", $"{Summary.Count(tasks, "scan")} as job {string.Join(", ", jobs[..^1])}; {doneBefore} done earlier"),
            ("Gathering", $"job {jobs[^1]} writes {folder.Table}"),
            ("Logs", submission.Folder),
        ]));
        if (!wait)
        {
            return BatchSummary.PrintFailures(plan) ? CommandRunner.Failed : 0;
        }

        Console.Error.WriteLine($"Waiting. Ctrl-C leaves the jobs running; 'scancel {string.Join(' ', jobs[..^1])}' ends them.");
        slurm.Await(jobs);

        // The gathering job may itself have been cancelled.
        return BatchJobCommand.Gather(submission);
    }

    private static string LogName(int array, string index) => array == 0 ? $"task-{index}.log" : $"task-{array * ArraySize}+{index}.log";

    private static string Quoted(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    /// <summary>A script that runs this same program on the submission.</summary>
    private static string WriteScript(Submission submission, string name, string arguments)
    {
        string program = Environment.ProcessPath!;
        string[] command = Path.GetFileNameWithoutExtension(program) == "dotnet" ? [program, Environment.GetCommandLineArgs()[0]] : [program];

        // Some sites pass no environment on to their jobs.
        string runtime = Environment.GetEnvironmentVariable("DOTNET_ROOT") is { } root ? $"export DOTNET_ROOT={Quoted(root)}\n" : "";
        string text = $"#!/bin/sh\n{runtime}exec {string.Join(' ', command.Select(Quoted))} {BatchJobCommand.Name} {Quoted(submission.Folder)}{arguments}\n";
        string path = Path.Combine(submission.Folder, name);
        OutputFile.Write(path, replace: false, stream => stream.Write(Encoding.UTF8.GetBytes(text)));
        return path;
    }

    private void Submit(Submission submission, int tasks, List<string> jobs)
    {
        string fit = WriteScript(submission, "task.sh", " --task $(($1 + SLURM_ARRAY_TASK_ID)) --threads \"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"");
        string gather = WriteScript(submission, "gather.sh", "");

        // Of two values, sbatch takes the later.
        string[] common = ["--job-name=blockhead", "--nodes=1", "--ntasks=1", .. options];
        string logs = submission.Folder.Replace("%", "%%", StringComparison.Ordinal);
        for (int first = 0; first < tasks; first += ArraySize)
        {
            string range = $"0-{Math.Min(ArraySize, tasks - first) - 1}{(maxRunning is { } most ? $"%{most}" : "")}";
            jobs.Add(slurm.Submit([.. common, $"--array={range}", $"--output={logs}/{LogName(first / ArraySize, "%a")}", fit, $"{first}"]));
        }

        jobs.Add(slurm.Submit([.. common, "--job-name=blockhead-gather", "--cpus-per-task=1", $"--dependency=afterany:{string.Join(':', jobs)}", $"--output={logs}/gather.log", gather]));
    }
}
