namespace Blockhead.Models.Sticks;

/// <summary>A ball and sticks, started by spherical deconvolution (Schultz, Westin and Kindlmann, MICCAI 2010).</summary>
internal sealed class SticksModel : IModel
{
    private static readonly ModelOption SelectorOption = ModelOption.Choice(
        "selector", "How each voxel's number of sticks is chosen: by the three-stage test on the ODF, the Bayesian information criterion, or F-tests.", "odf", "bic", "f-test");

    private static readonly ModelOption Fibres = new("fibres", "Fit this many sticks in every voxel, instead of choosing.", OptionKind.Integer) { Maximum = SticksFit.MostSticks };

    private static readonly ModelOption Start = ModelOption.Choice(
        "start", "Where the sticks start: at the approximation of the ODF and then once more with a stick split in two, at that approximation alone, or at random.", "odf-split", "odf", "random");

    private static readonly ModelOption Restarts = new("restarts", "Further runs from random sticks; each voxel keeps its best.", OptionKind.Integer, "0") { Maximum = 1000 };

    private static readonly ModelOption Refinement = ModelOption.Choice("refinement", "Refine the sticks by Levenberg-Marquardt, or keep them as they start.", "lm", "none");

    public string Name => "sticks";

    public string Summary => "A ball and up to three sticks in each voxel, started and counted by spherical deconvolution.";

    public IReadOnlyList<ModelOption> Options => [SelectorOption, Fibres, Start, Restarts, Refinement];

    /// <summary>S0 and the diffusivity in each voxel, and a fraction and two angles for each stick.</summary>
    public static long CountFreedom(SticksFit fit) => 2L * fit.Region.Count + 3 * fit.TotalSticks;

    public IFit Fit(FitProblem problem, OptionValues options, FitControl control)
    {
        var scheme = new SticksScheme(problem.Gradients);
        var settings = new SticksSettings(
            options.Choice(SelectorOption) switch { "bic" => Selector.Bic, "f-test" => Selector.FTest, _ => Selector.Odf },
            options.Integer(Fibres),
            options.Choice(Start) switch { "odf" => SticksStart.Deconvolution, "random" => SticksStart.Random, _ => SticksStart.DeconvolutionAndSplit },
            options.Integer(Restarts) ?? 0,
            Refine: options.Choice(Refinement) == Refinement.Default);
        if (settings.Fibres > scheme.MostSticks)
        {
            throw new BadInputException(
                $"The option '{Fibres.Name}' asks for {settings.Fibres} sticks, which need {settings.Fibres * SticksScheme.DirectionsPerStick} different gradient directions, and the scan has {scheme.DirectionCount}.");
        }

        control.Progress?.Invoke(new("sticks"));
        SticksFit fit = SticksSolver.Fit(problem.Observed, scheme, problem.Sigma, settings, control);
        fit.Choices = new Dictionary<string, string> { ["mostSticks"] = $"{settings.Fibres ?? scheme.MostSticks}" };
        return fit;
    }

    public IFit Load(ISavedFit saved) => SticksFit.Load(saved, CountFreedom);
}
