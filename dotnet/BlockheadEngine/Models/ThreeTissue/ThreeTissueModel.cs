using System.Text.Json;
using Blockhead.Imaging;

namespace Blockhead.Models.ThreeTissue;

/// <summary>White matter, grey matter and CSF in each voxel, by sampling their posterior.</summary>
internal sealed class ThreeTissueModel : IModel
{
    public const string ModelName = "tissue";

    private const int DrawsPerChain = 100;

    /// <summary>Two fractions, two angles and the noise level.</summary>
    private const int OwnParameters = 5;

    private const double ConvergedRHat = 1.2;

    private static readonly string[] TissueNames = ["CSF", "GM", "WM"];

    private static readonly ModelOption Tile = new("tile", "Share the tissues' signals and diffusivities in cubes of this many voxels a side.", OptionKind.Integer, "1") { Minimum = 1, Maximum = 6 };

    private static readonly ModelOption Chains = new("chains", "Markov chains for each voxel. R-hat compares them.", OptionKind.Integer, "2") { Minimum = 2, Maximum = 16 };

    private static readonly ModelOption Sweeps = new("chain-length", "Sweeps that each chain samples for, rounded up to hundreds. A burn-in half as long comes first.", OptionKind.Integer, "1500")
    {
        Minimum = DrawsPerChain,
        Maximum = 1_000_000,
    };

    private static readonly ModelOption Constraints = ModelOption.Choice(
        "signal-constraints", "Keep white matter darker than grey, and grey darker than CSF. auto does so in tiles.", "auto", "on", "off");

    private static readonly ModelOption Diffusivities = ModelOption.Choice(
        "diffusivity-priors", "The three-tissue thesis's own priors, or the narrower ones that it takes from the literature.", "thesis", "literature");

    public string Name => ModelName;

    public string Summary => "The shares of white matter, grey matter and CSF in each voxel, with their uncertainty, by Markov chain Monte Carlo.";

    public IReadOnlyList<ModelOption> Options => [Tile, Chains, Sweeps, Constraints, Diffusivities];

    public IReadOnlyList<Delegate> Kernels(OptionValues options) => [TissueKernel.Advance];

    public IFit Fit(FitProblem problem, OptionValues options, FitControl control)
    {
        if (!problem.Gradients.TellsDiffusivity)
        {
            throw new BadInputException($"The model '{Name}' needs a b=0 volume or a second shell. It tells tissues apart by how their signals decay, which one b-value does not show.");
        }

        control.Progress?.Invoke(new("priors"));
        int side = options.Integer(Tile)!.Value, thinning = (options.Integer(Sweeps)!.Value + DrawsPerChain - 1) / DrawsPerChain;
        SignalPriors signals = SignalPriors.Estimate(problem, control.Parallel);
        TissuePriors priors = TissuePriors.Of(
            signals.Signals,
            options.Choice(Diffusivities) == "thesis" ? TissuePriors.ThesisDiffusivities : TissuePriors.LiteratureDiffusivities,
            options.Choice(Constraints) == "auto" ? side > 1 : options.Choice(Constraints) == "on");
        var schedule = new ChainSchedule(options.Integer(Chains)!.Value, thinning * DrawsPerChain / 2, DrawsPerChain, thinning);
        int[][] tiles = TissueSolver.Tiles(problem.Region, side);
        VoxelMap[] maps = TissueSolver.Fit(problem, new(new(problem.Gradients), priors, schedule, side > 1, control.Seed), tiles, control);

        // A prior that was measured took a mean and a width from the scan. With none, the overall brightness did.
        long k = (long)OwnParameters * problem.Region.Count + (long)Draw.SharedCount * tiles.Length + Math.Max(2 * signals.Found.Count(found => found), 1);
        string measured = string.Join(" + ", TissueNames.Where((_, tissue) => signals.Found[tissue]));
        float[] rHats = maps.Single(map => map.Name == TissueMaps.RHat).Values.Values;
        return new ThreeTissueFit(maps, k, ThreeTissueFit.Record(priors, problem.Sigma, k))
        {
            Choices = new Dictionary<string, string>
            {
                ["signal-priors"] = measured.Length > 0 ? $"from {measured}" : "assumed (no pure tissue found)",
                ["converged"] = $"{100L * rHats.Count(rHat => rHat < ConvergedRHat) / rHats.Length}%",
            },
        };
    }

    public IFit Load(ISavedFit saved)
    {
        VoxelMap[] maps = TissueMaps.Create((name, width) => saved.ReadMap(name, width));
        using Stream stream = saved.OpenFile(ThreeTissueFit.RecordFile);
        using var record = new MemoryStream();
        stream.CopyTo(record);
        try
        {
            using JsonDocument json = JsonDocument.Parse(record.ToArray());
            return new ThreeTissueFit(maps, json.RootElement.GetProperty(ThreeTissueFit.FreedomField).GetInt64(), record.ToArray());
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new BadInputException($"The saved file '{ThreeTissueFit.RecordFile}' is damaged: it must be JSON with the whole number '{ThreeTissueFit.FreedomField}'.", error);
        }
    }
}
