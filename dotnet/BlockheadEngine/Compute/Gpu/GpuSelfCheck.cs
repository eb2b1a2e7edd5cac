using ILGPU;
using ILGPU.Runtime;

namespace Blockhead.Compute;

/// <summary>Has a device compute what every fit is made of (a decay, its Rician target and its loss) and compares that with the SIMD path.</summary>
internal static class GpuSelfCheck
{
    private const int Count = 4096;

    /// <summary>Of 1 + |value|: room for CUDA's approximate exp and log, but not for half precision.</summary>
    private const float Tolerance = 2e-4f;

    public static void Kernel(Index1D i, Arguments a)
    {
        float y = a.Cases[2 * i], nu = MathF.Sqrt(y) * MathF.Exp(a.Cases[2 * i + 1]);
        a.Answers[2 * i] = RicianScalar.Target(y, nu);
        a.Answers[2 * i + 1] = RicianScalar.Loss(y, nu);
    }

    /// <summary>How the device's answers differ from the processor's, or null if they agree.</summary>
    public static string? Fault(Gpu gpu)
    {
        // Pairs of a sample, from 0.01 to 10 sigmas, and an exponent from -4 to 2.
        float[] cases = [.. Enumerable.Range(0, Count).SelectMany(i => new[] { 0.01f * MathF.Pow(1000, i / 64 / 63f), i % 64 * (6 / 63f) - 4 })];
        using MemoryBuffer1D<float, Stride1D.Dense> given = gpu.Upload(cases), computed = gpu.Upload(new float[cases.Length]);
        gpu.Run(Kernel, Count, new Arguments(given.View, computed.View));
        float[] answers = computed.GetAsArray1D();
        for (int i = 0; i < answers.Length; i++)
        {
            Lanes y = Wide.Of(cases[i & ~1]), target = RicianWide.Target(y, Wide.Sqrt(y) * Wide.Exp(Wide.Of(cases[i | 1])), out Lanes loss);
            float expected = (i % 2 == 0 ? target : loss)[0];
            if (!(MathF.Abs(answers[i] - expected) <= Tolerance * (1 + MathF.Abs(expected))))
            {
                return $"it computed {answers[i]:G6} where the CPU has {expected:G6}";
            }
        }

        return null;
    }

    public readonly record struct Arguments(ArrayView<float> Cases, ArrayView<float> Answers);
}
