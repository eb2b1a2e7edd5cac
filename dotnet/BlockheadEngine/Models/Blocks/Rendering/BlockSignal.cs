using Blockhead.Compute;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>One block's signal in every volume (thesis Eq. 2.5). It is a buffer, so each thread has its own.</summary>
/// <param name="unit">The intensity that counts as 1.</param>
/// <param name="centred">Whether to take out each shell's mean, which a free background would absorb.</param>
internal sealed class BlockSignal(Scheme scheme, double unit, bool centred)
{
    public Lanes[] Values { get; } = new Lanes[scheme.Count];

    /// <summary>Between the fibre and each gradient.</summary>
    public Lanes[] Cosines { get; } = new Lanes[scheme.Count];

    /// <summary>What <see cref="AddTo"/> takes from each shell's values.</summary>
    public Lanes[] Offsets { get; } = new Lanes[scheme.Shells.Length];

    public void Set(Tissue tissue, in WideVec3 fibre)
    {
        Lanes s0 = Wide.Of((float)(tissue.S0 / unit));
        Lanes radial = Wide.Of((float)(tissue.Radial * Scheme.DiffusivityScale)), excess = Wide.Of((float)(tissue.Excess * Scheme.DiffusivityScale));
        for (int j = 0; j < Values.Length; j++)
        {
            Lanes cos = fibre.Dot(scheme.Directions[j]);
            Cosines[j] = cos;
            Values[j] = s0 * Wide.Exp(Wide.MulAdd(excess * cos, cos, radial) * -scheme.B[j]);
        }

        for (int shell = 0; centred && shell < Offsets.Length; shell++)
        {
            Offsets[shell] = scheme.Mean(Values, shell);
        }
    }

    public void AddTo(Span<Lanes> sum, Lanes weight)
    {
        for (int shell = 0; shell < Offsets.Length; shell++)
        {
            Lanes offset = Offsets[shell];
            for (int j = scheme.Shells[shell].Start; j < scheme.Shells[shell].End; j++)
            {
                sum[j] = Wide.MulAdd(weight, Values[j] - offset, sum[j]);
            }
        }
    }
}
