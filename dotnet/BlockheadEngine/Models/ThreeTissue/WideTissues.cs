using System.Runtime.CompilerServices;
using Blockhead.Compute;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.ThreeTissue;

/// <summary>The shared parameters of one tile a lane, in the order of a <see cref="Draw"/>.</summary>
[InlineArray(Draw.SharedCount)]
internal struct WideTissues
{
    private Lanes first;

    /// <summary>
    /// Three rows whose products with the fractions a trade holds fixed: the unweighted signal, the mean signal at <paramref name="b"/>,
    /// and either the fibre's contrast or, in a tile, whose voxels cannot each rescale the signals, the fractions' sum.
    /// </summary>
    public readonly void Invariants(float b, bool shared, out WideVec3 unweighted, out WideVec3 weighted, out WideVec3 third)
    {
        Lanes across = this[Draw.WhiteSignal] * Exp(this[Draw.Radial] * -b), halfway = Exp(this[Draw.Excess] * (-b / 4)), along = halfway * halfway * halfway * halfway;
        unweighted = new(this[Draw.CsfSignal], this[Draw.GreySignal], this[Draw.WhiteSignal]);

        // Simpson's rule over the cosine. Its error only makes the trade a little less often accepted.
        weighted = new(unweighted.X * Exp(this[Draw.CsfDiffusivity] * -b), unweighted.Y * Exp(this[Draw.GreyDiffusivity] * -b), across * (halfway * 4f + along + 1f) * (1f / 6));
        third = shared ? new(Lanes.One, Lanes.One, Lanes.One) : new(Lanes.Zero, Lanes.Zero, across * (1f - along));
    }
}
