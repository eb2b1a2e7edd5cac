using Blockhead.Compute;

namespace Blockhead.Tests.Compute;

public class WideTests
{
    [Fact]
    public void Exp_is_within_its_stated_error()
    {
        for (float x = -40; x < 80; x += 0.0137f)
        {
            Assert.InRange(Wide.Exp(Wide.Of(x))[0] / Math.Exp(x), 1 - 1e-5, 1 + 1e-5);
        }
    }

    [Fact]
    public void Atan2_is_within_its_stated_error()
    {
        for (float angle = -3.14f; angle < 3.14f; angle += 0.00731f)
        {
            (float y, float x) = MathF.SinCos(angle);
            Assert.Equal(Math.Atan2(y, x), Wide.Atan2(Wide.Of(y), Wide.Of(x))[0], 1e-6 * Math.Abs(angle));
        }
    }

    [Fact]
    public void Log_is_within_its_stated_error()
    {
        for (float x = 1e-20f; x < 1e20f; x *= 1.013f)
        {
            Assert.Equal(Math.Log(x), Wide.Log(Wide.Of(x))[0], 2e-7 + 2e-7 * Math.Abs(Math.Log(x)));
        }
    }

    [Fact]
    public void Rician_target_and_loss_match_the_Bessel_integrals()
    {
        for (float y = 0.01f; y < 30; y *= 1.31f)
        {
            for (float nu = y / 50; nu < y + 3; nu *= 1.17f)
            {
                double i0 = ScaledBessel(0, y * nu), target = y * ScaledBessel(1, y * nu) / i0, loss = (y - nu) * (y - nu) - 2 * Math.Log(i0);
                Assert.Equal(target, RicianWide.Target(Wide.Of(y), Wide.Of(nu), out var fastLoss)[0], 2e-6 * target);
                Assert.Equal(loss, fastLoss[0], 1e-5 + 1e-6 * loss);
            }
        }
    }

    [Fact]
    public void The_summed_loss_is_the_sum_of_the_losses_at_any_length()
    {
        var random = new Random(1);
        for (int length = 0; length < 40; length++)
        {
            float[] ys = [.. Enumerable.Range(0, length).Select(_ => MathF.Pow(10, 4.9f * random.NextSingle() - 2))], nus = [.. ys.Select(y => y + 4 * random.NextSingle() - 2)];
            double expected = ys.Zip(nus, (y, nu) => { RicianWide.Target(Wide.Of(y), Wide.Of(nu), out var loss); return (double)loss[0]; }).Sum();
            Assert.Equal(expected, RicianWide.Loss([.. ys.Select(Wide.Of)], [.. nus.Select(Wide.Of)])[0], 1e-3);
        }
    }

    /// <summary>e^-z I_n(z) = (1/π) ∫ e^(z(cos t - 1)) cos nt dt over [0, π].</summary>
    private static double ScaledBessel(int order, double z) =>
        Enumerable.Range(0, 1000).Select(i => Math.PI * (i + 0.5) / 1000).Average(t => Math.Exp(z * (Math.Cos(t) - 1)) * Math.Cos(order * t));
}
