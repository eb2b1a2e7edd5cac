using System.Numerics;
using Blockhead.Compute;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>One block's signal in every volume (thesis Eq. 2.5). It is a buffer, so each thread has its own.</summary>
/// <param name="unit">The intensity that counts as 1.</param>
/// <param name="centred">Whether to take out each shell's mean, which a free background would absorb.</param>
internal sealed class BlockSignal(Scheme scheme, double unit, bool centred)
{
    public AlignedLanes Values { get; } = new(scheme.Count);

    /// <summary>Between the fibre and each gradient.</summary>
    public AlignedLanes Cosines { get; } = new(scheme.Count);

    /// <summary>What <see cref="AddTo"/> takes from each shell's values.</summary>
    public Lanes[] Offsets { get; } = new Lanes[scheme.Shells.Length];

    public void Set(Tissue tissue, in WideVec3 fibre)
    {
        Lanes s0 = Wide.Of((float)(tissue.S0 / unit));
        Lanes radial = Wide.Of((float)(tissue.Radial * Scheme.DiffusivityScale)), excess = Wide.Of((float)(tissue.Excess * Scheme.DiffusivityScale));
        Span<Lanes> values = Values.Span, cosines = Cosines.Span;
        (Vector3[] directions, float[] b, WideVec3 along) = (scheme.Directions, scheme.B, fibre);
        for (int j = 0; j < values.Length; j++)
        {
            Lanes cos = along.Dot(directions[j]);
            cosines[j] = cos;
            values[j] = s0 * Wide.Exp(Wide.MulAdd(excess * cos, cos, radial) * -b[j]);
        }

        for (int shell = 0; centred && shell < Offsets.Length; shell++)
        {
            Offsets[shell] = scheme.Mean(values, shell);
        }
    }

    public void AddTo(Span<Lanes> sum, Lanes weight)
    {
        ReadOnlySpan<Lanes> values = Values.Span;
        for (int shell = 0; shell < Offsets.Length; shell++)
        {
            Lanes offset = Offsets[shell];
            (int start, int end) = scheme.Shells[shell];
            for (int j = start; j < end; j++)
            {
                sum[j] = Wide.MulAdd(weight, values[j] - offset, sum[j]);
            }
        }
    }
}
