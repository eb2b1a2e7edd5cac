using System.CommandLine;
using System.CommandLine.Parsing;

namespace Blockhead.Cli;

/// <summary>The options that send a batch to Slurm.</summary>
internal sealed class SlurmOptions
{
    /// <summary>These would change which task has which subject, where its log is, or what sbatch answers.</summary>
    private static readonly string[] Reserved = ["--array", "-a", "--wrap", "--wait", "-W", "--output", "-o", "--test-only", "--quiet", "-Q"];

    private readonly Option<bool> slurm = new("--slurm") { Description = "Submit the scans that are not done as a Slurm job array, and a job that gathers the table after it." };
    private readonly Option<string[]> sbatch = new("--sbatch") { HelpName = "OPTIONS", Description = "With --slurm: options for sbatch, such as --sbatch \"--mem=8G --time=2:00:00\". May be repeated." };
    private readonly Option<int?> maxRunning = CommandParts.Number<int>("--max-running", "N", "With --slurm: the most tasks to run at once.", 1);
    private readonly Option<bool> wait = new("--wait") { Description = "With --slurm: return only when the jobs have ended." };

    public IEnumerable<Option> All => [slurm, sbatch, maxRunning, wait];

    public bool IsChosen(ParseResult parsed) => parsed.GetValue(slurm);

    /// <summary>Null where nothing is to be submitted.</summary>
    public SlurmBatch? Read(ParseResult parsed, string? threads, bool submits)
    {
        if (!IsChosen(parsed))
        {
            return All.Skip(1).FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } stray ? throw new BadInputException($"{stray.Name} needs --slurm.") : null;
        }

        string[] words = [.. (parsed.GetValue(sbatch) ?? []).SelectMany(CommandLineParser.SplitCommandLine)];
        if (words.FirstOrDefault(word => Reserved.Contains(word.StartsWith("--", StringComparison.Ordinal) ? word.Split('=')[0] : word[..Math.Min(2, word.Length)])) is { } taken)
        {
            throw new BadInputException($"--sbatch cannot take '{taken}': the batch sets the array and its logs itself. See --max-running, --wait and --dry-run.");
        }

        string[] cores = threads is null ? [] : [$"--cpus-per-task={threads}"];
        return submits ? new(new Slurm(), [.. cores, .. words], parsed.GetValue(maxRunning), parsed.GetValue(wait)) : null;
    }
}
