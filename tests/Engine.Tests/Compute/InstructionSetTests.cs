using System.Numerics;
using System.Runtime.Intrinsics.X86;

namespace Blockhead.Tests.Compute;

[Trait("Tier", "slow")]
public class InstructionSetTests
{
    /// <summary>The runtime ignores a switch whose name it does not know, and the reruns of test.sh would then prove nothing.</summary>
    [Fact]
    public void Vectors_are_no_wider_than_the_rerun_asked_for()
    {
        string? most = Environment.GetEnvironmentVariable("BLOCKHEAD_VECTOR_BITS");
        Assert.SkipWhen(most is null, "Only the reruns of test.sh switch instruction sets off.");

        Assert.True(Vector.IsHardwareAccelerated);
        Assert.InRange(Avx512F.IsSupported ? 512 : Avx2.IsSupported ? 256 : 8 * Vector<byte>.Count, 128, int.Parse(most, provider: null));
    }
}
