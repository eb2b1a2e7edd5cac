using System.Globalization;
using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Sticks;
using Blockhead.Models.SticksEm;
using Blockhead.Noise;
using Lanes = System.Runtime.Intrinsics.Vector512<float>;
using MathNet.Numerics.Distributions;

namespace Blockhead.Tests.Models;

public class SticksEmTests
{
    private const double Ball = 0.000883, Stick = 0.00154, Sigma = 5;

    private static readonly GradientTable Table = Synthetic.Table(2, 45, 2500);
    private static readonly Lazy<FitProblem> Mixed = new(() => Simulate(Table, 160, 25, row => row % 4));
    private static readonly Lazy<SticksFit> Default = new(() => Fit(Mixed.Value, new()));

    [Fact]
    public void The_defaults_count_the_sticks_and_find_their_axes_and_fractions()
    {
        SticksFit fit = Default.Value;
        int[] right = Array.FindAll(fit.Region.Voxels, row => fit.StickCount(row) == row % 4);

        Assert.InRange(right.Length, 155, 160);
        Assert.All(right, row => Assert.All(Axes(row, row % 4), axis => Assert.Contains(Enumerable.Range(0, 3), rank => Math.Abs(fit.Sticks[row, rank].Unit().Dot(axis)) > 0.98)));
        Assert.InRange(right.Where(row => row % 4 == 2).Average(fit.BallFraction), 0.30, 0.37);
        Assert.InRange(double.Parse(fit.Choices["ball-diffusivity"], CultureInfo.InvariantCulture) / Ball, 0.93, 1.07);
        Assert.StartsWith("calibrated", fit.Choices["sparsity-source"], StringComparison.Ordinal);
    }

    [Fact]
    public void K_counts_what_each_voxel_uses_and_the_shared_ball()
    {
        int[] byCount = [1, 5, 8, 11];

        Assert.Equal(1 + Default.Value.Region.Voxels.Sum(row => byCount[Default.Value.StickCount(row)]), Default.Value.DegreesOfFreedom);
    }

    [Fact]
    public void The_thread_count_changes_nothing()
    {
        SticksFit alone = Fit(Mixed.Value, new() { Threads = 1 });

        Assert.Equal(Default.Value.Choices, alone.Choices);
        Assert.Equal(Default.Value.Maps.SelectMany(map => map.Values.Values), alone.Maps.SelectMany(map => map.Values.Values));
    }

    [Fact]
    public void The_rician_fit_has_the_smaller_bias_in_diffusivity()
    {
        FitProblem problem = Simulate(Table, 160, 12, _ => 1);
        double Bias(string likelihood) => Fit(problem, new(), ("likelihood", likelihood), ("stick-count", "1")).StickDiffusivity.Values.Average() / Stick - 1;

        Assert.InRange(Bias("rician"), -0.08, 0.08);
        Assert.InRange(Math.Abs(Bias("gaussian")), 0.1, 0.5);
    }

    [Fact]
    public void A_scan_of_crossings_alone_still_gives_the_ball()
    {
        SticksFit fit = Fit(Simulate(Table, 64, 40, _ => 2), new(), ("sparsity", "20"));

        Assert.InRange(fit.BallDiffusivity.Values[0] / Ball, 0.85, 1.15);
        Assert.InRange(fit.TotalSticks, 126, 130);
    }

    [Fact]
    public void Fluid_gets_a_ball_of_its_own_unless_the_diffusivity_is_given()
    {
        // Every fifth voxel is as dark as free water makes it.
        GradientTable table = Synthetic.Table(2, 30);
        FitProblem problem = Simulate(table, 80, 40, row => row % 5 == 0 ? 0 : 1, row => row % 5 == 0 ? 0.003 : Ball);
        SticksFit fit = Fit(problem, new(), ("sparsity", "20")), given = Fit(problem, new(), ("sparsity", "20"), ("ball-diffusivity", "0.001"));

        Assert.All(fit.Region.Voxels, row => Assert.Equal(row % 5 == 0 ? (0, true) : (1, false), (fit.StickCount(row), fit.BallDiffusivity.Values[row] > 0.0025)));
        Assert.Equal(1 + 16 * 2 + 64 * 5, fit.DegreesOfFreedom);
        Assert.All(given.BallDiffusivity.Values, ball => Assert.Equal(0.001f, ball));
    }

    [Fact]
    public void A_stopped_fit_is_whole_and_says_that_it_is_not_calibrated()
    {
        SticksFit fit = Fit(Mixed.Value, new() { Stop = new(canceled: true) });

        Assert.Equal(1, fit.Region.Voxels.Max(fit.StickCount));
        Assert.All(fit.S0.Values, s0 => Assert.InRange(s0, 10 * Sigma, 50 * Sigma));
        Assert.StartsWith("not calibrated", fit.Choices["sparsity-source"], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e9)]
    public void Air_and_a_huge_signal_give_a_finite_prediction(double snr) =>
        Assert.All(Fit(Simulate(Table, 16, snr, row => row % 4), new(), ("sparsity", "20")).Predict(Table).Values, value => Assert.True(float.IsFinite(value)));

    [Theory]
    [InlineData(0, 30, "1", "b=0")]
    [InlineData(1, 5, "1", "at least 6")]
    [InlineData(1, 12, "3", "at least 18")]
    public void A_scheme_that_cannot_work_is_refused(int unweighted, int directions, string sticks, string cause)
    {
        FitProblem problem = Simulate(Synthetic.Table(unweighted, directions), 1, 20, _ => 1);

        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Fit(problem, new(), ("stick-count", sticks))).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(true, 8)]
    [InlineData(false, 8)]
    public void The_vector_kernel_reaches_an_optimum_of_the_plain_objective(bool rician, float lambda)
    {
        FitProblem problem = Simulate(Table, Lanes.Count, 25, _ => 2);
        var group = new VoxelGroup(new(problem.Observed, Table, Sigma, rician, new()));
        var constraints = new Constraints { HoldsBallDiffusivity = true };
        group.Load(0);
        Mixture mixture = group.Fit(2, (float)(Ball / Mixture.DiffusivityUnit), constraints, out _);
        group.Solver.Converge(ref mixture, lambda, constraints, Lanes.One);

        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            double[] found = [mixture.Ball[lane], mixture.Sticks[0][lane], mixture.Sticks[1][lane], mixture.StickDiffusivity[lane], .. mixture.Axes[0].Lane(lane).ToArray(), .. mixture.Axes[1].Lane(lane).ToArray()];
            double Objective(double[] numbers) => PlainObjective(numbers, problem.Observed[lane].ToArray(), rician, lambda);
            double Moved(int index, double by) => Objective([.. found.Select((value, n) => n == index ? Math.Max(value + by, n < 4 ? 0 : -2) : value)]);
            double[] moves = [-0.1, -0.02, 0.02, 0.1];
            Assert.All(Enumerable.Range(0, found.Length), index => Assert.InRange(moves.Min(by => Moved(index, by)) - Objective(found), -0.01, double.MaxValue));
        }
    }

    /// <summary>The paper's equations 1, 3 and 9, of three amplitudes, the sticks' diffusivity and two axes.</summary>
    private static double PlainObjective(double[] p, float[] samples, bool rician, double lambda)
    {
        Vec3[] axes = [new Vec3(p[4], p[5], p[6]).Unit(), new Vec3(p[7], p[8], p[9]).Unit()];
        return lambda * Math.Pow(p[..3].Sum(Math.Sqrt), 2) / p[..3].Sum() + Enumerable.Range(0, Table.Count).Sum(volume =>
        {
            double signal = Signal(Table, volume, p[..3], Ball, p[3] * Mixture.DiffusivityUnit, axes), sample = samples[volume] / Sigma;
            return rician ? 2 * Rician.NegLogLikelihood(sample, signal, 1) : Math.Pow(sample - signal, 2);
        });
    }

    private static double Signal(GradientTable table, int volume, double[] amplitudes, double ball, double diffusivity, Vec3[] axes) =>
        amplitudes[0] * Math.Exp(-table.BValues[volume] * ball)
        + axes.Select((axis, n) => amplitudes[n + 1] * Math.Exp(-table.BValues[volume] * diffusivity * Math.Pow(axis.Dot(table.DirectionsRas[volume]), 2))).Sum();

    /// <summary>Two sticks cross at 60°, and three at right angles.</summary>
    private static Vec3[] Axes(int row, int sticks)
    {
        Mat3 frame = Mat3.Rotation(new(Math.Sin(row), 2 * Math.Cos(3 * row), Math.Sin(7 * row)));
        Vec3[] axes = [frame.Row0, sticks == 2 ? frame.Combine(new(0.5, Math.Sqrt(0.75), 0)) : frame.Row1, frame.Row2];
        return axes[..sticks];
    }

    private static FitProblem Simulate(GradientTable table, int voxels, double snr, Func<int, int> sticks, Func<int, double>? ball = null)
    {
        var noise = new Normal(new Random(3));
        float Sample(int row, int volume) => (float)(Sigma * double.Hypot(
            Signal(table, volume, [.. Enumerable.Repeat(snr / (sticks(row) + 1), 4)], ball?.Invoke(row) ?? Ball, Stick, Axes(row, sticks(row))) + noise.Sample(), noise.Sample()));
        var image = new Image(new(voxels, 1, 1, Mat3.Identity, Vec3.Zero), [.. Enumerable.Range(0, table.Count).Select(volume => Enumerable.Range(0, voxels).Select(row => Sample(row, volume)).ToArray())]);
        return new(new(image, table, []), table, RegionValues.Gather(image, Region.Whole(image.Grid)), Sigma);
    }

    private static SticksFit Fit(FitProblem problem, FitControl control, params (string Name, string Value)[] options)
    {
        IModel model = ModelCatalog.Find("sticks-em");
        return (SticksFit)model.Fit(problem, new(model, options.ToDictionary()), control);
    }
}
