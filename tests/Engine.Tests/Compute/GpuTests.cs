using Blockhead.Compute;
using Blockhead.Noise;

namespace Blockhead.Tests.Compute;

public class GpuTests
{
    [Theory, MemberData(nameof(TestGpus.Names), MemberType = typeof(TestGpus))]
    [Trait("Tier", "slow")]
    public void Threads_that_share_a_device_all_get_the_SIMD_answers(string device)
    {
        Gpu gpu = TestGpus.Get(device);
        var faults = new string?[16];

        Parallel.For(0, faults.Length, new() { MaxDegreeOfParallelism = 4 }, n => faults[n] = GpuSelfCheck.Fault(gpu));

        Assert.All(faults, Assert.Null);
    }

    [Fact]
    public void Scalar_Rician_functions_match_the_Bessel_functions()
    {
        float[] values = [0.01f, 0.3f, 1, 2.5f, 7, 40, 900, 5000];
        foreach ((float y, float nu) in values.SelectMany(y => values.Select(nu => (y, nu))))
        {
            double target = y * Rician.BesselRatio((double)y * nu), loss = 2 * (Rician.NegLogLikelihood(y, nu, 1) + Math.Log(y));
            Assert.Equal(target, RicianScalar.Target(y, nu), 1e-5 * target);
            Assert.Equal(-target, RicianScalar.Target(y, -nu), 1e-5 * target);
            Assert.Equal(loss, RicianScalar.Loss(y, -nu), 2e-5 * (1 + loss));
        }
    }
}
