using Blockhead.Imaging;
using Blockhead.Models.Blocks.Fascicles;
using Blockhead.Models.Blocks.Measuring;
using Blockhead.Models.Blocks.Search;
using Blockhead.Models.Blocks.Thesis;

namespace Blockhead.Models.Blocks;

/// <summary>The Blockhead model: a few solid pieces of bundle, as many as AICc pays for.</summary>
internal sealed class BlockModel : IResumableModel
{
    public const string ModelName = "blocks";

    private static readonly ModelOption Background = ModelOption.Choice(
        "background", "What lies between the blocks: nothing, or tissue with its own isotropic signal.", "auto", "empty", "tissue");

    private static readonly ModelOption Shape = ModelOption.Choice(
        "shape", "Whether a block may bend, be round and taper where that pays, or must be a cuboid.", "auto", "cuboid");

    private static readonly ModelOption Search = ModelOption.Choice(
        "search", "How the blocks are found: by the fast search, or by the thesis's annealing of cuboids in empty space, for comparison.", "fast", "thesis");

    private static readonly ModelOption MaxBlocks = new("max-blocks", "The most blocks to use.", OptionKind.Integer) { Minimum = 1 };

    public string Name => ModelName;

    public string Summary => "Solid pieces of bundles, each with its own tissue values";

    public IReadOnlyList<ModelOption> Options { get; } = [Background, Shape, Search, MaxBlocks];

    public GuideKinds Takes => GuideKinds.Tracts;

    public (string, IEnumerable<string>)? MainTable => (FascicleTables.SummaryName, FascicleTables.Summary([], []).Columns.Select(column => column.Name));

    public IFitState RehearsalStart =>
        new BlockState([new(new(5, 2, 2), Mat3.Identity, new(11, 5, 5), new(S0: 1000, Md: 0.0008, Fa: 0.7)) { Form = new() { BendY = 0.01, Roundness = 0.3 } }]);

    public void Check(OptionValues options, Guides guides)
    {
        if (options.Choice(Search) == "thesis" && options.Choice(Background) == "tissue")
        {
            throw new BadInputException("The thesis's search has no tissue background. Use the fast search for that, or leave the background out.");
        }
    }

    public IFitState ReadState(Stream stream, string name) => new BlockState(ModelJson.ReadBlocks(stream, name));

    public IFitState StartAlong(IReadOnlyList<LineSource> tracts, IFitState? given, Scan scan, Region region, ICollection<string> warnings)
    {
        var start = new TractStart(scan, region);
        tracts.ToList().ForEach(lines => lines.Read(warnings, start.Add));
        return (given as BlockState ?? new(start.Blocks(string.Join(", ", tracts.Select(lines => lines.Name)), warnings))) with { Tracts = start.Lines };
    }

    /// <summary>The thesis's search runs on the processor.</summary>
    public IReadOnlyList<Delegate> Kernels(OptionValues options) => options.Choice(Search) == "thesis" ? [] : Launcher.Kernels;

    public IFit Fit(FitProblem problem, OptionValues options, FitControl control)
    {
        int maxBlocks = options.Integer(MaxBlocks) ?? int.MaxValue;
        bool thesis = options.Choice(Search) == "thesis", cuboids = thesis || options.Choice(Shape) == "cuboid";
        BlockState start = problem.Start as BlockState ?? new([]);
        Block[] initial = [.. BlockCheck.Checked(start.Blocks).Select(block => new Block(block.Center, block.Axes, block.Size, block.Tissue) { Form = cuboids ? default : block.Form })];
        FitProblem searched = Deringing.Of(problem);
        using var plan = new SearchPlan(searched, initial, maxBlocks, cuboids, control);
        if (thesis)
        {
            ThesisResult result = ThesisSearch.Run(searched, start with { Blocks = initial }, maxBlocks, control);
            FastSearch judge = plan.Start(inTissue: false, result.Blocks);
            return Measured(judge.Ranked(), judge.Canvas, problem, searched, control, result.Notes);
        }

        FastSearch search = plan.Search(inTissue: options.Choice(Background) is not "auto" and var choice ? choice == "tissue" : null);
        return Measured(search.Finish(), search.Canvas, problem, searched, control, new Dictionary<string, string>());
    }

    public IFit Load(ISavedFit saved) => BlockFit.Load(saved);

    /// <param name="searched">The problem as the canvas holds it.</param>
    private static BlockFit Measured(IReadOnlyList<Block> blocks, Canvas canvas, FitProblem problem, FitProblem searched, FitControl control, IReadOnlyDictionary<string, string> notes)
    {
        blocks = TissueMeter.Measure(blocks, searched, canvas, control);
        TissueBackground? background = canvas.InTissue ? new(Deringing.Undone(canvas.ShellMeans(), searched, problem), problem.Gradients, canvas.Gain) : null;
        if (background is not null && ShellDecay.IsNeeded(problem.Gradients))
        {
            (RegionValues signal, RegionValues decaying) = BlockRenderer.RenderAtMeanB(blocks, background, problem.Gradients, control.Parallel);
            background = background with { Decay = ShellDecay.Fit(problem, signal, decaying, control.Parallel) };
        }

        return new BlockFit(blocks, problem.Region, background, control.Parallel) { SearchNotes = notes }.Linked(problem.Gradients);
    }
}
