using System.Numerics;
using Blockhead.Compute;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>One block's signal in every volume (thesis Eq. 2.5). It is a buffer, so each thread has its own.</summary>
/// <param name="unit">The intensity that counts as 1.</param>
/// <param name="centred">Whether to take out each shell's mean and slope in b, which a free background would absorb.</param>
internal sealed class BlockSignal(Scheme scheme, double unit, bool centred)
{
    /// <summary>Beyond this many halvings there is no signal, only slow subnormal numbers.</summary>
    public const double MostHalvings = 30;

    private readonly Term[] terms = new Term[scheme.Count];
    private Tissue? prepared;

    public AlignedLanes Values { get; } = new(scheme.Count);

    /// <summary>Between the fibre and each gradient.</summary>
    public AlignedLanes Cosines { get; } = new(scheme.Count);

    /// <summary>What <see cref="AddTo"/> takes from each shell's values.</summary>
    public Lanes[] Offsets { get; } = new Lanes[scheme.Shells.Length];

    public void Set(Tissue tissue, in WideVec3 fibre)
    {
        if (tissue != prepared)
        {
            Prepare(tissue);
        }

        Span<Lanes> values = Values.Span, cosines = Cosines.Span;
        (Term[] all, WideVec3 along, Lanes s0) = (terms, fibre, Wide.Of((float)(tissue.S0 / unit)));
        for (int shell = 0; shell < Offsets.Length; shell++)
        {
            (int start, int end) = scheme.Shells[shell];
            Lanes sum = Lanes.Zero;
            for (int j = start; j < end; j++)
            {
                ref readonly Term term = ref all[j];
                Lanes cos = Wide.MulAdd(along.X, Wide.Of(term.X), Wide.MulAdd(along.Y, Wide.Of(term.Y), along.Z * term.Z));
                cosines[j] = cos;
                sum += values[j] = s0 * Wide.Exp2(Wide.MulAdd(cos * cos, Wide.Of(term.ByCosSquared), term.Across));
            }

            Offsets[shell] = sum * (centred ? 1f / (end - start) : 0);
            if (centred && scheme.IsJittered[shell])
            {
                scheme.RemoveSlope(values, shell);
            }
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

    private void Prepare(Tissue tissue)
    {
        prepared = tissue;
        double scale = Scheme.DiffusivityScale / Math.Log(2), radial = scale * tissue.Radial, excess = scale * tissue.Excess;
        for (int j = 0; j < terms.Length; j++)
        {
            (Vector3 g, float b) = (scheme.Directions[j], scheme.B[j]);
            terms[j] = new(g.X, g.Y, g.Z, (float)-double.MinNative(b * excess, 3 * MostHalvings), (float)-double.MinNative(b * radial, MostHalvings));
        }
    }

    /// <summary>A volume's gradient, and log₂ of its attenuation as Across + ByCosSquared·cos².</summary>
    private readonly record struct Term(float X, float Y, float Z, float ByCosSquared, float Across);
}
