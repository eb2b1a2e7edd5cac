using System.Diagnostics;
using System.Text.RegularExpressions;
using Blockhead.Formats;

namespace Blockhead.Cli;

/// <summary>Slurm's own commands.</summary>
internal sealed partial class Slurm
{
    private readonly string sbatch = Find("sbatch");

    /// <summary>Where sbatch says that it sent the jobs, if that is not the local cluster.</summary>
    private string? cluster;

    /// <summary>Returns the job's number.</summary>
    public string Submit(IEnumerable<string> arguments)
    {
        (int status, string output, string errors) = Run(sbatch, ["--parsable", .. arguments]);
        if (status != 0 || Answer().Match(output) is not { Success: true } answer)
        {
            throw new IOException($"sbatch did not take the job. {(errors + output).ReplaceLineEndings(" ").Trim()}");
        }

        Console.Error.Write(errors);
        cluster = answer.Groups[2].Success ? answer.Groups[2].Value : null;
        return answer.Groups[1].Value;
    }

    /// <summary>Asks ever less often, to spare the controller, and sits out its restart.</summary>
    public void Await(IReadOnlyList<string> jobs)
    {
        const int MostFailures = 20;
        string squeue = Find("squeue");
        string[] arguments = ["--noheader", "--format=%i", $"--jobs={string.Join(',', jobs)}", .. cluster is null ? (string[])[] : [$"--clusters={cluster}"]];
        var clock = Stopwatch.StartNew();
        for (int failures = 0; ;)
        {
            Thread.Sleep(TimeSpan.FromSeconds(Math.Clamp(clock.Elapsed.TotalSeconds / 20, 1, 60)));
            (int status, string output, string errors) = Run(squeue, arguments);
            if (status == 0 ? !output.Split('\n').Any(line => line is [>= '0' and <= '9', ..]) : errors.Contains("Invalid job id", StringComparison.Ordinal))
            {
                return;
            }

            failures = status == 0 ? 0 : failures + 1;
            if (failures == MostFailures)
            {
                throw new IOException($"squeue keeps failing, so the wait is over; the jobs go on. {errors.ReplaceLineEndings(" ").Trim()}");
            }
        }
    }

    private static string Find(string command) => Programs.Find(command)
        ?? throw new BadInputException($"--slurm needs Slurm's {command}, which is not on the PATH. Run this on a cluster's login node, or leave out --slurm to fit here.");

    private static (int Status, string Output, string Errors) Run(string program, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };

        // A user's standing filters for squeue would hide the jobs.
        foreach (string name in start.Environment.Keys.Where(name => name.StartsWith("SQUEUE_", StringComparison.Ordinal)).ToArray())
        {
            start.Environment.Remove(name);
        }

        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output, errors.Result);
    }

    [GeneratedRegex(@"^([0-9]+)(?:;(\S+))?\s*$", RegexOptions.Multiline)]
    private static partial Regex Answer();
}
