using Blockhead.Imaging;
using Blockhead.Models.ThreeTissue;
using Blockhead.Noise;
using Blockhead.Tests.Compute;

namespace Blockhead.Tests.Models.ThreeTissue;

public class TissueSamplerTests
{
    private static readonly Spread[] Signals = [new(50, 7), new(24, 4), new(14, 2)];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_vector_sampler_makes_the_draws_of_the_plain_one(bool shared)
    {
        (ChainPlan plan, ChainBatch batch) = Mixed(shared, burnIn: 20);

        AssertSameChains(Sample(new PlainSampler(), plan, batch), Sample(new WideSampler(plan.Scheme), plan, batch));
    }

    [Theory]
    [InlineData(TestGpus.Emulated, false)]
    [InlineData(TestGpus.Emulated, true)]
    [InlineData(TestGpus.Pocl, false)]
    [InlineData(TestGpus.Pocl, true)]
    [Trait("Tier", "slow")]
    public void The_kernel_makes_the_draws_of_the_vector_sampler(string device, bool shared)
    {
        (ChainPlan plan, ChainBatch batch) = Mixed(shared, burnIn: 30);

        AssertSameChains(Sample(new WideSampler(plan.Scheme), plan, batch), Sample(new GpuSampler(TestGpus.Get(device)), plan, batch));
    }

    [Theory, MemberData(nameof(TestGpus.Names), MemberType = typeof(TestGpus))]
    [Trait("Tier", "slow")]
    public void The_length_of_launches_does_not_change_the_draws(string device)
    {
        (ChainPlan plan, ChainBatch batch) = Mixed(shared: false, burnIn: 10);
        float[] Draws(TimeSpan shortLaunch) => Sample(new GpuSampler(TestGpus.Get(device)) { ShortLaunch = shortLaunch }, plan, batch);

        Assert.Equal(Draws(TimeSpan.Zero), Draws(TimeSpan.FromDays(1)));
    }

    [Fact]
    public void Stop_ends_a_chain_on_the_device_that_would_run_for_hours()
    {
        (ChainPlan plan, ChainBatch batch) = Mixed(shared: false, burnIn: 1_000_000_000);
        using var stop = new CancellationTokenSource(TimeSpan.FromMilliseconds(200));

        Assert.False(new GpuSampler(TestGpus.Get(TestGpus.Emulated)).Sample(plan, batch, [], stop.Token));
    }

    /// <summary>A wrong Jacobian in any move would show here.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Where_the_data_say_nothing_the_chains_draw_from_the_prior(int tileSize)
    {
        var scheme = new ChainScheme(Synthetic.Table(1, 1));
        TissuePriors priors = TissuePriors.Of([.. Signals.Select(signal => new Spread(signal.Mean / 1e4, signal.Mean / 4e4))], TissuePriors.ThesisDiffusivities, false);
        var plan = new ChainPlan(scheme, priors, new(4, 200, 100, 10), tileSize > 1, Seed: 1);
        ChainBatch batch = Batch([.. Enumerable.Range(0, 33).Select(tile => tile * tileSize)], [.. Enumerable.Repeat(1.4f, 2 * 32 * tileSize)]);

        float[][] draws = [.. Sample(new WideSampler(scheme), plan, batch).Chunk(Draw.Width)];

        for (int p = 0; p < Draw.SharedCount; p++)
        {
            // The Gamma's moments by quadrature, in units of its mean, since one prior is truncated.
            double[] xs = [.. Enumerable.Range(1, 1000).Select(n => n / 250.0).Where(x => p != Draw.Excess || x * priors.Means[p] >= TissuePriors.LeastExcess)];
            double Density(double x) => Math.Exp(priors.Shapes[p] * (Math.Log(x) - x + 1)) / x;
            double Expected(Func<double, double> f) => xs.Sum(x => f(x) * Density(x)) / xs.Sum(Density);
            Assert.Equal(Expected(x => x), draws.Average(draw => draw[p]) / priors.Means[p], 0.012);
            Assert.Equal(1, draws.Average(draw => Math.Pow(draw[p] / priors.Means[p] - 1, 2)) / Expected(x => (x - 1) * (x - 1)), 0.08);
        }

        const double MeanSquare = (TissuePriors.Concentration + 1) / (3 * (3 * TissuePriors.Concentration + 1));
        Assert.All([Draw.Csf, Draw.Grey, Draw.White], at => Assert.Equal(MeanSquare, draws.Average(draw => draw[at] * draw[at]), 0.012));
        Assert.Equal(1.0 / 3, draws.Average(draw => draw[Draw.Z] * draw[Draw.Z]), 0.015);
    }

    [Fact]
    public void The_short_cut_for_bright_samples_is_the_rice_density() => Assert.All(
        Enumerable.Range(0, 60).Select(n => 2 * Math.Pow(1.1, n)), nu => Assert.Equal(-Rician.NegLogLikelihood(nu + 1, nu, 1), PlainSampler.LogRice(nu + 1, nu, 1), 8e-4));

    [Fact]
    public void R_hat_is_the_ratio_of_pooled_to_within_chain_variance()
    {
        // W = 1 and B/n = 2, so V = 2/3 + 3.
        (double mean, double deviation, double rHat) = Posterior.Moments([0, 1, 2, 2, 3, 4], chains: 2);

        Assert.Equal(2, mean, 1e-12);
        Assert.Equal(11.0 / 3, deviation * deviation, 1e-12);
        Assert.Equal(11.0 / 3, rHat, 1e-12);
    }

    /// <summary>Two shells, with samples both bright and near the noise floor.</summary>
    private static (ChainPlan Plan, ChainBatch Batch) Mixed(bool shared, int burnIn)
    {
        var table = new GradientTable([1000, 0, 2500, 1000, 2500, 1000, 1000, 2500, 1000], Synthetic.Table(0, 9).DirectionsRas);
        var plan = new ChainPlan(new(table), TissuePriors.Of(Signals, TissuePriors.ThesisDiffusivities, shared), new(3, burnIn, 2, 3), shared, Seed: 5);
        Scan scan = Mixtures.Scan(0, 2, 50, table);
        float[] samples = [.. Enumerable.Range(3, 12).SelectMany(voxel => plan.Scheme.Volumes.Select(volume => scan.Image.Volumes[volume][voxel] / 50))];
        return (plan, Batch(shared ? [0, 3, 5, 6, 8, 11, 12] : [.. Enumerable.Range(0, 13)], samples));
    }

    /// <summary>Rounding can tip a verdict, and that chain then goes its own way.</summary>
    private static void AssertSameChains(float[] expected, float[] actual)
    {
        bool[] same = [.. actual.Zip(expected, (a, b) => Math.Abs(a - b) < 2e-3 * (1 + Math.Abs(b))).Chunk(2 * Draw.Width).Select(chain => chain.All(close => close))];
        Assert.InRange(same.Count(close => close), 0.8 * same.Length, same.Length);
    }

    private static ChainBatch Batch(int[] starts, float[] samples) =>
        new(starts, [.. Enumerable.Range(100, starts[^1])], samples, [.. Enumerable.Range(0, 3 * starts[^1]).Select(n => n % 3 == 0 ? 1f : 0)]);

    private static float[] Sample(ITissueSampler sampler, ChainPlan plan, ChainBatch batch)
    {
        float[] draws = new float[batch.Voxels.Length * plan.Schedule.FloatsPerVoxel];
        Assert.True(sampler.Sample(plan, batch, draws, CancellationToken.None));
        return draws;
    }
}
