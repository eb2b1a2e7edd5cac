using System.CommandLine;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;

namespace Blockhead.Cli;

/// <summary><c>blockhead fit</c></summary>
internal sealed class FitCommand
{
    private const int MostThreads = 512;

    private readonly Argument<string> dwi = CommandParts.Scan();
    private readonly GradientOptions gradients = new();
    private readonly RegionOptions region = new();
    private readonly ModelOptions model = new();
    private readonly Option<string> output = CommandParts.Output("DIR", "A new or empty folder for the fit.");
    private readonly Option<bool> force = new("--force") { Description = "Replace an earlier fit in that folder, once the new one is complete." };
    private readonly Option<bool> noPredicted = new("--no-predicted") { Description = "Do not write predicted.nii.gz, which is large for a whole brain." };
    private readonly Option<string> init = new("--init") { HelpName = "FILE", Description = "For blocks: continue from the blocks of this model.json." };
    private readonly TractOption tracts = new();
    private readonly Option<string> mapFormat = new Option<string>("--map-format") { Description = "How the images are saved. [default: nifti]" }.AcceptOnlyFromAmong("nifti", "nrrd");
    private readonly Option<double?> sigma = CommandParts.Number<double>("--sigma", "S", "The noise level, in the image's scaled intensities. [default: estimated]");
    private readonly Option<double?> timeLimit = CommandParts.Number<double>("--time-limit", "SECONDS", "Stop the search after this long, and keep the best fit so far.");
    private readonly Option<double?> checkpointEvery = CommandParts.Number<double>(
        "--checkpoint-every", "SECONDS", $"How often to save the blocks so far, from which a killed fit continues. [default: {Checkpoint.DefaultSeconds}]", 0);
    private readonly Option<int?> seed = CommandParts.Number<int>("--seed", "N", $"The same seed gives the same fit at any thread count. [default: {FitControl.DefaultSeed}]", 0);
    private readonly Option<int?> threads = CommandParts.Number<int>("--threads", "N", "The most cores to use. [default: all]", 1);
    private readonly Option<string> device = new("--device") { HelpName = "auto|cpu|cuda|opencl", Description = "Where to compute. auto takes a GPU if the model can use one and it passes a self-check. [default: auto]" };

    public static Command Create() => new FitCommand().Build();

    private Command Build()
    {
        Command command = new Command("fit", "Fit a model to a scan. Ctrl-C stops the search and saves the best fit so far.") { dwi, output, force }
            .With([.. gradients.All, .. region.All, sigma, .. model.All, init, tracts.Option, timeLimit, checkpointEvery, noPredicted, mapFormat, seed, threads, device]);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        FitSettings settings = ReadSettings(parsed);
        var job = new FitJob(parsed.GetRequiredValue(output), parsed.GetValue(force), WithPredicted: !parsed.GetValue(noPredicted));
        job = job with { CheckpointSeconds = parsed.GetValue(checkpointEvery) ?? Checkpoint.DefaultSeconds };
        FitFolder.CheckTarget(job.Folder, job.Replace);

        Scan scan = Rehearsal.While(settings, parsed.GetValue(threads) ?? Environment.ProcessorCount, () => ScanFile.Read(parsed.GetRequiredValue(dwi), gradients.Read(parsed)));
        List<string> warnings = [.. scan.Warnings];
        Region? voxels = region.Read(parsed, scan.Grid, warnings);
        settings = tracts.Start(parsed, settings, scan, voxels, warnings);
        var control = new FitControl
        {
            Seed = parsed.GetValue(seed) ?? FitControl.DefaultSeed,
            Threads = Math.Min(parsed.GetValue(threads) ?? Environment.ProcessorCount, MostThreads),
        };
        (FitResult result, string folder) = job.Run(scan with { Warnings = warnings }, voxels, settings, control);
        Console.WriteLine(Summary.Table([.. Summary.Of(result), ("Saved in", folder)]));

        // A script must not take the earlier fit for the one it asked for.
        return folder == job.Folder ? 0 : CommandRunner.Failed;
    }

    private FitSettings ReadSettings(ParseResult parsed)
    {
        var settings = new FitSettings
        {
            Model = model.Model(parsed),
            Options = model.Values(parsed),
            Sigma = parsed.GetValue(sigma),
            TimeLimit = parsed.GetValue(timeLimit) is { } seconds ? TimeSpan.FromSeconds(Math.Clamp(seconds, int.MinValue, int.MaxValue)) : null,
            Device = parsed.GetValue(device) ?? DeviceChooser.Auto,
            MapFormat = parsed.GetValue(mapFormat) == "nrrd" ? MapFormat.Nrrd : MapFormat.Nifti,
            Inputs = NameInputs(parsed),
        };
        IModel chosen = settings.Check().Model;
        tracts.Check(parsed, chosen, continues: parsed.GetValue(init) is not null);
        if (parsed.GetValue(init) is not { } path)
        {
            return settings;
        }

        return chosen.TakesStart
            ? settings with { InitialBlocks = InputFile.Read(path, stream => ModelJson.ReadBlocks(stream, path)) }
            : throw new BadInputException($"--init continues from blocks, which the model '{settings.Model}' does not have.");
    }

    /// <summary>The options that the report would not otherwise record, as they were typed.</summary>
    private Dictionary<string, string> NameInputs(ParseResult parsed)
    {
        var inputs = new Dictionary<string, string> { ["dwi"] = parsed.GetRequiredValue(dwi) };
        foreach (Option option in (Option[])[.. gradients.All, .. region.All, init, tracts.Option])
        {
            if (parsed.GetResult(option) is { Tokens: [var token] })
            {
                inputs[option.Name.TrimStart('-')] = token.Value;
            }
        }

        return inputs;
    }
}
