using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Sticks;
using MathNet.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<float>;

namespace Blockhead.Tests.Models;

public class SticksKernelTests
{
    private static readonly Vec3[] Axes = [Synthetic.Fibre, new Vec3(1, 0.2, 0.5).Unit(), new Vec3(0.3, 1, 0.1).Unit()];
    private static readonly double[] Weights = [0.45, 0.35, 0.2];

    [Theory]
    [InlineData(0.3)]
    [InlineData(1.7)]
    [InlineData(5)]
    [InlineData(25)]
    public void The_kernel_agrees_with_quadrature_and_with_the_closed_form(double bd)
    {
        var kernel = new Lanes[3];
        StickKernel.At(Wide.Of((float)bd), kernel);

        Func<double, double>[] legendre = [_ => 1, t => 3 * t * t - 1, t => 35 * Math.Pow(t, 4) - 30 * t * t + 3];
        double Integral(int half, Func<double, double> f) => Enumerable.Range(0, 20000).Select(n => (n + 0.5) / 20000).Sum(t => f(t) * legendre[half](t));
        double root = Math.Sqrt(bd), erf = Math.Sqrt(Math.PI) * SpecialFunctions.Erf(root), decay = root * Math.Exp(-bd);
        double[] closed =
        [
            2.5 * erf / root,
            -35 / (32 * Math.Pow(root, 3)) * (6 * decay + (2 * bd - 3) * erf),
            105 / (512 * Math.Pow(root, 5)) * (-30 * decay * (2 * bd + 21) + 9 * (4 * bd * (bd - 5) + 35) * erf),
        ];
        for (int half = 0; half < 3; half++)
        {
            Assert.Equal(Integral(half, t => Math.Exp(-bd * t * t)) / Integral(half, t => Math.Pow(t, 4)), kernel[half][0], 1e-4);
            Assert.Equal(closed[half], kernel[half][0], 1e-4);
        }
    }

    [Fact]
    public void A_tensor_of_rank_three_is_taken_apart()
    {
        Harmonics harmonics = SticksScheme.Harmonics;
        Lanes[] odf = [.. harmonics.Degrees.Select((l, i) => Wide.Of((float)(4 * Math.PI * StickKernel.LobeIntegral(l) * Axes.Zip(Weights, (v, w) => w * harmonics.At(v)[i]).Sum())))];
        var lowRank = new LowRankOdf();
        WideSticks terms = default;

        lowRank.Load(odf);
        for (int rank = 1; rank <= 3; rank++)
        {
            lowRank.Extend(ref terms, rank);
        }

        terms.SortByWeight(3);
        for (int term = 0; term < 3; term++)
        {
            Assert.Equal(Weights[term], terms.Weights[term][0], 1e-3);
            Assert.InRange(Axes[term].Cross(terms.Axes[term].Lane(0)).Length, 0, 2e-3);
        }
    }

    [Fact]
    public void Refinement_ends_at_a_minimum_of_the_plain_sum_of_squares()
    {
        GradientTable table = Synthetic.Table(2, 60, 2500);
        double[] Signal(double[] x) =>
        [
            .. table.BValues.Zip(table.DirectionsRas, (b, g) => x[0] * Math.Exp(-b / 1000 * x[1])
                + x[2..].Chunk(3).Select(v => new Vec3(v[0], v[1], v[2])).Sum(v => v.Length * Math.Exp(-b / 1000 * x[1] * Math.Pow(g.Dot(v.Unit()), 2)))),
        ];
        var random = new Random(1);
        double[] samples = [.. Signal([0.4, 1.5, .. Axes.Zip(Weights).SelectMany(stick => (0.6 * stick.Second * stick.First).ToArray())]).Select(s => s + 0.04 * (random.NextDouble() - 0.5))];
        double Misfit(double[] x) => Signal(x).Zip(samples, (a, b) => (a - b) * (a - b)).Sum();
        var fit = new WideSticks { Ball = Wide.Of(0.2f), Diffusivity = Wide.Of(2) };
        for (int stick = 0; stick < 3; stick++)
        {
            (fit.Weights[stick], fit.Axes[stick]) = (Wide.Of(0.2f), new((Axes[stick] + new Vec3(0.2, 0, 0.1)).Unit()));
        }

        new SticksRefiner(new(table)).Refine([.. samples.Select(s => Wide.Of((float)s))], ref fit, 3, Lanes.One, SticksRefiner.MostSteps);

        double[] found = [fit.Ball[0], fit.Diffusivity[0], .. Enumerable.Range(0, 3).SelectMany(stick => (fit.Weights[stick][0] * fit.Axes[stick].Lane(0)).ToArray())];
        Assert.Equal(1, fit.Misfit[0] / Misfit(found), 1e-3);
        Assert.All(Enumerable.Range(0, 2 * found.Length), move => Assert.True(Misfit([.. found.Select((x, i) => i == move / 2 ? x + 0.004 * (move % 2 - 0.5) : x)]) > Misfit(found)));
    }
}
