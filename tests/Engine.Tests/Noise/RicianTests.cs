using Blockhead.Noise;
using Blockhead.Scoring;
using MathNet.Numerics;

namespace Blockhead.Tests.Noise;

public class RicianTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(0.7)]
    [InlineData(4.5)]
    [InlineData(300)]
    public void The_density_integrates_to_one_and_gives_the_mean(double signal)
    {
        const double Sigma = 3, Step = 1e-3;
        double total = 0, mean = 0;
        for (double y = Math.Max(0, signal - 9) + Step / 2; y < signal + 9; y += Step)
        {
            double probability = Math.Exp(-Rician.NegLogLikelihood(y * Sigma, signal * Sigma, Sigma)) * Step * Sigma;
            total += probability;
            mean += probability * y;
        }

        Assert.Equal(1, total, 2e-6);
        Assert.Equal(mean, Rician.Mean(signal), 1e-5);
    }

    [Fact]
    public void Bessel_functions_agree_with_MathNet_on_both_sides_of_the_joint()
    {
        for (double z = 1e-3; z < 600; z *= 1.07)
        {
            Assert.Equal(SpecialFunctions.BesselI1(z) / SpecialFunctions.BesselI0(z), Rician.BesselRatio(z), 1e-12);
            Assert.Equal((1 + z * z) / 2 - Math.Log(SpecialFunctions.BesselI0(z)), Rician.NegLogLikelihood(1, z, 1), 1e-9);
        }
    }

    [Fact]
    public void A_sample_at_or_below_zero_is_scored_at_the_floor() =>
        Assert.Equal(Rician.NegLogLikelihood(0.002, 5, 2), Rician.NegLogLikelihood(-7, 5, 2));

    [Fact]
    public void Aicc_follows_its_formula_and_is_infinite_without_spare_samples()
    {
        Assert.Equal(6 + 200 + 24.0 / 6, Aicc.Of(k: 3, n: 10, nll: 100));
        Assert.Equal(double.PositiveInfinity, Aicc.Of(k: 9, n: 10, nll: 100));
        Assert.Equal(double.PositiveInfinity, Aicc.Of(k: 20, n: 10, nll: 100));
    }
}
