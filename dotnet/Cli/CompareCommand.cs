using System.CommandLine;
using Blockhead.Comparison;
using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Reporting;

namespace Blockhead.Cli;

/// <summary><c>blockhead compare</c></summary>
internal sealed class CompareCommand
{
    private readonly Argument<string[]> folders = new("DIR") { Description = "The folders of fits of one scan, mask and noise level.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<bool> json = new("--json") { Description = "Print the ranking as JSON." };
    private readonly Option<string> output = CommandParts.Output(
        "DIR", "A new or empty folder for the HTML report, the map of the best model and the ranking. A name ending in .html gets the report alone.", required: false);

    private readonly Option<bool> force = new("--force") { Description = "Replace an earlier comparison there." };
    private readonly Option<string> truth = new("--truth") { HelpName = "FILE|DIR", Description = "Measure RMSPE against this noise-free image, or this phantom's folder." };
    private readonly Option<double?> truthS0 = CommandParts.Number<double>("--truth-s0", "S", "What RMSPE is relative to. [default: the truth's signal at b=0]");
    private readonly Option<int?> folds = CommandParts.Number<int>("--folds", "K", "Cross-validate over gradient directions. This refits each model K times.", 2);
    private readonly Option<string> repeat = new("--repeat") { HelpName = "FILE", Description = "Predict this second scan, on the same grid with the same gradients. This refits each model once." };
    private readonly Option<string> dwi = new("--dwi") { HelpName = "FILE", Description = "The scan that was fitted, for --folds, --repeat and the report's anatomy. [default: where the fits found it]" };
    private readonly Option<string> series = CommandParts.Series(), repeatSeries = CommandParts.Series("--repeat-series", "the repeat");
    private readonly GradientOptions gradients = new();
    private readonly Option<int?> threads = CommandParts.Number<int>("--threads", "N", "The most cores to use for refits. [default: all]", 1);

    public static Command Create() => new CompareCommand().Build();

    /// <summary>The table, what the fits share, and what it means.</summary>
    public static string Describe(FitRanking ranking) =>
        string.Join(Environment.NewLine, [RankingText.Table(ranking), "", $"Lower is better. {RankingText.Basis(ranking)}", .. RankingText.Reading(ranking)]);

    /// <summary>Each fit is named by as much of the end of its path as tells it from the others. A folder given twice counts once.</summary>
    private static Candidate[] Load(string[] folders)
    {
        (string Folder, SavedFit Saved, string[] Parts)[] fits =
        [
            .. folders.Select(folder => (folder, FitFolder.Load(folder), Path.GetFullPath(folder).Split(Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries)))
                .DistinctBy(fit => string.Join('/', fit.Item3)),
        ];
        static string Ending(string[] parts, int count) => string.Join('/', parts.TakeLast(count));
        string Name(string[] parts) =>
            Ending(parts, Enumerable.Range(1, parts.Length).FirstOrDefault(count => fits.Count(other => Ending(other.Parts, count) == Ending(parts, count)) == 1, parts.Length));
        return [.. fits.Select(fit => Candidate.Of(Name(fit.Parts), fit.Saved) with { Folder = fit.Folder, Homes = [.. FittedScan.Homes(fit.Folder)] })];
    }

    private Command Build()
    {
        Command command = new Command("compare", "Rank fits of one scan by AICc, test them on unseen data, and write a report.") { folders, json, output, force }
            .With([truth, truthS0, folds, repeat, repeatSeries, dwi, series, .. gradients.All, threads]);
        command.SetAction(Run);
        return command;
    }

    private void Run(ParseResult parsed)
    {
        CheckUsage(parsed);
        string? target = parsed.GetValue(output);
        if (target is not null)
        {
            ComparisonFolder.CheckTarget(target, parsed.GetValue(force));
        }

        var ranking = FitRanking.Of(Load(parsed.GetRequiredValue(folders)));
        var request = new ComparisonRequest(
            parsed.GetValue(truth) is { } truthPath ? Truth.Read(truthPath, ranking.Witness) : null,
            parsed.GetValue(truthS0),
            parsed.GetValue(folds),
            parsed.GetValue(repeat) is { } path ? fitted => (FittedScan.ReadRepeat(path, parsed.GetValue(repeatSeries), fitted, gradients.Read(parsed)), path) : null);
        Scan? scan = ReadScan(parsed, ranking, needed: request.Refits);
        ranking = request.Score(ranking, scan, FitControl.Of(seed: null, parsed.GetValue(threads)), Console.Error.WriteLine);

        // Refits can take hours, so their results are printed even if they cannot be saved.
        Summary.Warn(ranking.Warnings);
        Console.WriteLine(parsed.GetValue(json) ? ComparisonFolder.Json(ranking) : Describe(ranking));
        if (target is not null)
        {
            string page = ComparisonFolder.Save(ranking, scan, target, parsed.GetValue(force));
            (parsed.GetValue(json) ? Console.Error : Console.Out).WriteLine($"Report in {page}");
        }
    }

    private void CheckUsage(ParseResult parsed)
    {
        // The list of folders would swallow a mistyped option.
        if (parsed.GetRequiredValue(folders).FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal) && !Path.Exists(word)) is { } unknown)
        {
            throw new BadInputException($"There is no option '{unknown}'. See 'blockhead compare --help'.");
        }

        if (parsed.GetValue(repeatSeries) is not null && parsed.GetValue(repeat) is null)
        {
            throw new BadInputException("--repeat-series chooses among the DICOM files of --repeat, which is not given.");
        }
    }

    /// <summary>Null where the scan is of no use, or would only have been the report's anatomy and cannot be found.</summary>
    private Scan? ReadScan(ParseResult parsed, FitRanking ranking, bool needed)
    {
        if (parsed.GetValue(dwi) is { } path)
        {
            return FittedScan.Read(path, parsed.GetValue(series), gradients.Read(parsed), ranking);
        }

        bool drawn = parsed.GetValue(output) is not null && ranking.Fits.Any(fit => fit.Report.Blocks > 0);
        List<string> faults = [];
        Scan? scan = needed || drawn ? FittedScan.Find(ranking, parsed.GetValue(series), gradients.Read(parsed), faults) : null;
        if (scan is null && needed)
        {
            string cause = faults.FirstOrDefault() ?? $"{ranking.Best.Source}: its scan, {ranking.Best.Report.Inputs.GetValueOrDefault("dwi") ?? "which it does not name"}, was not found.";
            throw new BadInputException($"{cause} Refitting needs the scan: give it with --dwi, and its gradient options if it has any.");
        }

        Summary.Warn(scan is null && drawn ? ["The scan was not found, so the report draws the blocks over a predicted image. Give it with --dwi."] : []);
        return scan;
    }
}
