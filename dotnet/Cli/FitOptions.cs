using System.CommandLine;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Cli;

/// <summary>The options that <c>fit</c> and <c>batch</c> share, and the fit that they describe.</summary>
internal sealed class FitOptions
{
    private readonly Option<string> series = CommandParts.Series();
    private readonly GradientOptions gradients = new();
    private readonly RegionOptions region = new();
    private readonly ModelOptions model = new();
    private readonly GuideOptions guides = new();
    private readonly Option<bool> noPredicted = new("--no-predicted") { Description = "Do not write predicted.nii.gz, which is large for a whole brain." };
    private readonly Option<bool> noScreening = new("--no-screening") { Description = "Fit the samples as they are: leave out no bad volume, mend no slice or spike, rescale nothing, and measure no motion." };
    private readonly Option<string> init = new("--init") { HelpName = "FILE", Description = "For blocks: continue from the blocks of this model.json." };
    private readonly Option<string> mapFormat = new Option<string>("--map-format") { Description = "How the images are saved. [default: nifti]" }.AcceptOnlyFromAmong("nifti", "nrrd");
    private readonly Option<double?> sigma = CommandParts.Number<double>("--sigma", "S", "The noise level, in the image's scaled intensities. [default: estimated]");
    private readonly Option<double?> timeLimit = CommandParts.Number<double>("--time-limit", "SECONDS", "Stop the search after this long, and keep the best fit so far.");
    private readonly Option<double?> checkpointEvery = CommandParts.Number<double>(
        "--checkpoint-every", "SECONDS", $"How often to save the blocks so far, from which a killed fit continues. [default: {Checkpoint.DefaultSeconds}]", 0);
    private readonly Option<int?> seed = CommandParts.Number<int>("--seed", "N", $"The same seed gives the same fit at any thread count. [default: {FitControl.DefaultSeed}]");
    private readonly Option<int?> threads = CommandParts.Number<int>("--threads", "N", "The most cores to use. [default: all]", 1);
    private readonly Option<string> device = new("--device") { HelpName = "auto|cpu|cuda|opencl", Description = "Where to compute. auto takes a GPU if the model can use one and it passes a self-check. [default: auto]" };

    public IEnumerable<Option> All =>
        [series, .. gradients.All, .. region.All, sigma, noScreening, .. model.All, init, .. guides.All, timeLimit, checkpointEvery, noPredicted, mapFormat, seed, threads, device];

    /// <summary>The options that were typed, by their names without the dashes. A switch has the value "true", and an atlas's folder its full path.</summary>
    public Dictionary<string, string> Given(ParseResult parsed) => All.Except(guides.All)
        .Select(option => (Name: option.Name.TrimStart('-'), Value: option is Option<bool> flag ? (parsed.GetValue(flag) ? "true" : null) : parsed.GetResult(option)?.Tokens is [var token] ? token.Value : null))
        .Where(option => option.Value is not null).Select(option => (option.Name, option.Value!))
        .Concat(guides.Given(parsed).Select(guide => (guide.Key, guide.Key == GuideInputs.AtlasKey ? GuideInputs.From(Environment.CurrentDirectory, guide.Key, guide.Value) : guide.Value)))
        .ToDictionary();

    /// <summary>Refuses what can be refused without reading any file but the atlas's names.</summary>
    /// <param name="fitsHere">Otherwise this machine need not have the GPU that is named, as a cluster's login node does not.</param>
    public (FitRequest Request, IModel Model) Check(ParseResult parsed, bool fitsHere)
    {
        FitRequest request = Request(parsed);
        IModel chosen = ModelCatalog.Find(request.Model);
        (bool hasInit, bool hasTracts) = (parsed.GetValue(init) is not null, request.Guides.Tracts.Count > 0);
        string? fault = hasInit && chosen is not IResumableModel ? init.Name : hasTracts && !chosen.Takes.HasFlag(GuideKinds.Tracts) ? "--tracts" : null;
        if (fault is not null || (hasInit && hasTracts))
        {
            throw new BadInputException(fault is not null ? $"{fault} starts from blocks, which the model '{chosen.Name}' does not have." : "Give one start: either --tracts or --init.");
        }

        (request with { Device = !fitsHere && request.Device is "cuda" or "opencl" ? DeviceChooser.Auto : request.Device }).Check();
        return (request, chosen);
    }

    public ConsoleFit Job(ParseResult parsed, string folder, bool replace) =>
        new(folder, replace, WithPredicted: !parsed.GetValue(noPredicted)) { CheckpointSeconds = parsed.GetValue(checkpointEvery) ?? Checkpoint.DefaultSeconds };

    /// <param name="notes">Further entries for the report's inputs.</param>
    public (FitResult Result, string Folder) Run(ParseResult parsed, string dwi, ConsoleFit job, IEnumerable<KeyValuePair<string, string>> notes, CancellationToken stop)
    {
        (FitRequest request, IModel chosen) = Check(parsed, fitsHere: true);
        GuideInputs.RequireFiles(guides.Given(parsed));
        request = request with { Inputs = new Dictionary<string, string>(NameInputs(parsed, dwi, chosen).Concat(notes)) };
        request = parsed.GetValue(init) is { } path ? request with { Start = InputFile.Read(path, stream => request.Resumable.ReadState(stream, path)) } : request;
        FitControl control = FitControl.Of(parsed.GetValue(seed), parsed.GetValue(threads)) with { Stop = stop };
        FitFolder.CheckTarget(job.Folder, job.Replace);
        Scan scan = Rehearsal.While(request, control.Threads, () => ScanFile.Open(dwi, parsed.GetValue(series), gradients.Read(parsed)));
        return job.Run(scan, request with { Inputs = new Dictionary<string, string>(request.Inputs.Concat(scan.Origin)) }, control);
    }

    private FitRequest Request(ParseResult parsed) => new()
    {
        Model = model.Model(parsed),
        Options = model.Values(parsed),
        Mask = region.Mask(parsed),
        BoxRas = region.Box(parsed),
        Sigma = parsed.GetValue(sigma),
        Screen = !parsed.GetValue(noScreening),
        TimeLimit = parsed.GetValue(timeLimit),
        Guides = GuideInputs.Read(guides.Given(parsed)),
        Device = parsed.GetValue(device) ?? DeviceChooser.Auto,
        MapFormat = parsed.GetValue(mapFormat) == "nrrd" ? MapFormat.Nrrd : MapFormat.Nifti,
    };

    /// <summary>The options that the report would not otherwise record, as they were typed.</summary>
    private Dictionary<string, string> NameInputs(ParseResult parsed, string dwi, IModel chosen)
    {
        var inputs = new Dictionary<string, string> { ["dwi"] = dwi };
        foreach (Option option in (Option[])[.. gradients.All, .. region.All, init])
        {
            if (parsed.GetResult(option) is { Tokens: [var token] })
            {
                inputs[option.Name.TrimStart('-')] = token.Value;
            }
        }

        Dictionary<string, string> given = guides.Given(parsed);
        if (GuideInputs.Define(chosen) && GuideInputs.Digest(given) is { } digest)
        {
            given[GuideInputs.DigestKey] = digest;
        }

        return new(inputs.Concat(given));
    }
}
