using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Sticks;
using static System.FormattableString;

namespace Blockhead.Models.SticksEm;

/// <summary>Ball and sticks by Rician EM, with a sparsity prior that chooses the number of sticks (Zhu, Gur, Wang and Fletcher).</summary>
internal sealed class SticksEmModel : IModel
{
    private const int DirectionsForAStick = 6;

    private static readonly ModelOption Likelihood = ModelOption.Choice("likelihood", "The noise that the fit assumes. The Gaussian is for comparison: it is biased at low signal.", "rician", "gaussian");

    private static readonly ModelOption Sparsity = new(
        "sparsity", "The weight (lambda) of the prior against more sticks. By default it is calibrated by simulation for the scan.", OptionKind.Number)
    {
        Maximum = 10_000,
    };

    private static readonly ModelOption BallDiffusivity = new(
        "ball-diffusivity", "The diffusivity of every voxel's ball, in mm²/s. By default it is estimated from single-fibre voxels, and only fluid has its own.", OptionKind.Number)
    {
        Minimum = 0.0001,
        Maximum = 0.004,
    };

    private static readonly ModelOption StickCount = new("stick-count", "Fit this many sticks in every voxel, without the prior. By default each voxel has its own number.", OptionKind.Integer)
    {
        Maximum = Mixture.MostSticks,
    };

    public string Name => "sticks-em";

    public string Summary => "A ball and up to three sticks in each voxel, by Rician EM with a sparsity prior.";

    public IReadOnlyList<ModelOption> Options => [Likelihood, Sparsity, BallDiffusivity, StickCount];

    /// <summary>Once stopped, the voxels that remain get at most one stick, which is quick: a voxel without a fit has no score.</summary>
    public IFit Fit(FitProblem problem, OptionValues options, FitControl control)
    {
        int? fixedCount = options.Integer(StickCount);
        float? lambda = (float?)options.Number(Sparsity), givenBall = (float?)(options.Number(BallDiffusivity) / Mixture.DiffusivityUnit);
        if (fixedCount is not null && lambda is not null)
        {
            throw new BadInputException($"The option '{StickCount.Name}' turns the prior off, so it cannot go with '{Sparsity.Name}'.");
        }

        int mostSticks = MostSticks(problem.Gradients, fixedCount);
        control.Progress?.Invoke(new("ball diffusivity"));
        var voxels = new VoxelSet(problem.Observed, problem.Gradients, problem.Sigma, options.Choice(Likelihood) == "rician", control.Parallel);
        SharedTissue tissue = TissueEstimator.Estimate(problem.Scan, voxels, mostSticks, givenBall, control.Stop);
        SparseSelection selection = new(tissue, mostSticks, AllowsFluid: givenBall is null), hurried = selection with { MostSticks = 1 };
        var choices = new Dictionary<string, string>
        {
            [BallDiffusivity.Name] = Invariant($"{tissue.BallDiffusivity * Mixture.DiffusivityUnit:0.########}"),
            ["ball-diffusivity-source"] = tissue.Source,
        };
        if (fixedCount is null)
        {
            (lambda, string source) = lambda is { } given ? (given, "given") : Calibrate(voxels, selection, control);
            choices[Sparsity.Name] = Invariant($"{lambda}");
            choices["sparsity-source"] = source;
            choices["fraction-thresholds"] = string.Join(", ", selection.Thresholds.Take(mostSticks).Select(threshold => Invariant($"{threshold:0.###}")));
        }

        control.Progress?.Invoke(new("sticks"));
        var fit = new SticksFit(problem.Region, CountFreedom) { Choices = choices };
        voxels.ForEachGroup(group =>
        {
            bool stopped = control.Stop.IsCancellationRequested;
            Mixture mixture = fixedCount is { } count
                ? group.Fit(stopped ? Math.Min(count, 1) : count, tissue.BallDiffusivity, tissue.Constraints, out _)
                : FitSparse(group, stopped ? hurried : selection, lambda.GetValueOrDefault());
            Store(mixture, group, problem.Sigma, fit);
        });
        return fit;
    }

    public IFit Load(ISavedFit saved) => SticksFit.Load(saved, CountFreedom);

    /// <summary>S0 in every voxel, a fraction and two angles for each stick, a diffusivity where there are sticks, one for the shared ball and one for each faster ball.</summary>
    private static long CountFreedom(SticksFit fit)
    {
        float shared = fit.BallDiffusivity.Values.Min();
        int withSticks = Enumerable.Range(0, fit.Region.Count).Count(row => fit.StickCount(row) > 0);
        return fit.Region.Count + 3 * fit.TotalSticks + withSticks + 1 + fit.BallDiffusivity.Values.Count(ball => ball > shared);
    }

    private int MostSticks(GradientTable gradients, int? fixedCount)
    {
        int directions = gradients.ByDirection(gradients.WeightedVolumes).Count;
        int needed = DirectionsForAStick * Math.Max(fixedCount ?? 1, 1);
        if (directions < needed)
        {
            throw new BadInputException($"The model '{Name}' needs {DirectionsForAStick} gradient directions for each stick, so at least {needed}, but the scan has {directions}.");
        }

        return gradients.TellsDiffusivity
            ? Math.Min(directions / DirectionsForAStick, Mixture.MostSticks)
            : throw new BadInputException($"The model '{Name}' needs a b=0 volume or a second shell. With one b-value the ball's fraction cannot be told from its diffusivity.");
    }

    private static (float Lambda, string Source) Calibrate(VoxelSet voxels, SparseSelection selection, FitControl control)
    {
        control.Progress?.Invoke(new("calibration"));
        return SparsityCalibration.Run(voxels, selection, control) is var (lambda, accuracy)
            ? (lambda, Invariant($"calibrated at SNR {selection.Tissue.Snr:0.#}, where it counts {100 * accuracy:0.#}% of simulated voxels rightly"))
            : (SparsityCalibration.Uncalibrated, "not calibrated, as the fit was stopped");
    }

    private static Mixture FitSparse(VoxelGroup group, SparseSelection selection, float lambda)
    {
        Mixture mixture = selection.Choose(group.Solver, selection.Candidates(group), lambda);

        // The prior has chosen the sticks. A last pass without it removes its bias from their fractions.
        group.Solver.Converge(ref mixture, 0, selection.Tissue.Constraints, Lanes.One);
        return mixture;
    }

    private static void Store(in Mixture mixture, VoxelGroup group, double sigma, SticksFit fit)
    {
        Lanes s0 = mixture.S0, stickDiffusivity = Wide.IfGreater(mixture.StickCount, Lanes.Zero, mixture.StickDiffusivity, Lanes.Zero);
        Span<Vec3> sticks = stackalloc Vec3[Mixture.MostSticks];
        for (int lane = 0; lane < group.Rows; lane++)
        {
            for (int stick = 0; stick < sticks.Length; stick++)
            {
                sticks[stick] = mixture.Sticks[stick][lane] / s0[lane] * mixture.Axes[stick].Lane(lane);
            }

            fit.Set(group.FirstRow + lane, sigma * s0[lane], Mixture.DiffusivityUnit * mixture.BallDiffusivity[lane], Mixture.DiffusivityUnit * stickDiffusivity[lane], sticks);
        }
    }
}
