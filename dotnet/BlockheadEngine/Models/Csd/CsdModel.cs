using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Tensor;

namespace Blockhead.Models.Csd;

/// <summary>Constrained spherical deconvolution, with a response estimated from the scan.</summary>
internal sealed class CsdModel : IModel
{
    private const int HighestDefault = 8, Highest = 12;

    public static ModelOption Lmax { get; } = new(
        "lmax", $"The FOD's highest harmonic degree, an even number. By default the highest, up to {HighestDefault}, with at most two coefficients for each gradient direction.", OptionKind.Integer)
    {
        Minimum = 2,
        Maximum = Highest,
    };

    public string Name => "csd";

    public string Summary => "A fibre orientation distribution in each voxel, by constrained spherical deconvolution.";

    public IReadOnlyList<ModelOption> Options => [Lmax];

    /// <summary>The constraint stands in for missing directions, up to about half of them.</summary>
    public static int DefaultLmax(GradientTable gradients)
    {
        int directions = gradients.ByDirection(gradients.WeightedVolumes).Count, lmax = HighestDefault;
        while (lmax > 2 && Harmonics.CountFor(lmax) > 2 * directions)
        {
            lmax -= 2;
        }

        return lmax;
    }

    public static CsdFit Fit(FitProblem problem, int lmax, FitControl control)
    {
        control.Progress?.Invoke(new("response"));
        Response response = ResponseEstimator.Estimate(problem, lmax, control.Parallel);
        control.Progress?.Invoke(new("deconvolution"));
        if (!ShellDecay.IsNeeded(problem.Gradients))
        {
            return CsdSolver.Fit(problem.Observed, problem.Sigma, response, control.Parallel);
        }

        // A shell has one response, so a change of b from volume to volume would pass for fibres.
        RegionValues levelled = TensorModel.Of(problem, problem.Observed, control.Parallel).Levelled(problem.Observed, problem.Gradients);
        CsdFit fit = CsdSolver.Fit(levelled, problem.Sigma, response, control.Parallel);
        return new(response, fit.Fod, fit.ShellMeans, control.Parallel) { Decay = ShellDecay.Fit(problem, fit.Predict(problem.Gradients), fit.ShellMeans, control.Parallel) };
    }

    public void Check(OptionValues options, Guides guides)
    {
        if (options.Integer(Lmax) is { } lmax && lmax % 2 != 0)
        {
            throw new BadInputException($"The option '{Lmax.Name}' must be an even number, not '{lmax}'.");
        }
    }

    /// <summary>Always runs to its end, as the tensor does: a voxel without a fit has no score.</summary>
    public IFit Fit(FitProblem problem, OptionValues options, FitControl control) => Fit(problem, options.Integer(Lmax) ?? DefaultLmax(problem.Gradients), control);

    public IFit Load(ISavedFit saved)
    {
        RegionValues fod = saved.ReadMap(CsdFit.FodMap), means = saved.ReadMap(CsdFit.ShellMeansMap, saved.Gradients.Shells.Count);
        int lmax = 2 * Enumerable.Range(1, Highest / 2).FirstOrDefault(half => Harmonics.CountFor(2 * half) == fod.Width);
        if (lmax == 0)
        {
            throw new BadInputException($"The saved map '{CsdFit.FodMap}' must have a volume for each harmonic (6, 15, 28, 45, 66 or 91), not {fod.Width}.");
        }

        using Stream stream = saved.OpenFile(Response.FileName);
        return new CsdFit(Response.Read(stream, new(lmax), saved.Gradients), fod, means, new()) { Decay = ShellDecay.Load(saved) };
    }
}
