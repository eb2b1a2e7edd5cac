using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Blockhead.Models.MesoFt;

/// <summary>The energies at one stage of the annealing, already divided by its temperature.</summary>
internal sealed class Energies
{
    /// <summary>No connection joins centres that are further apart.</summary>
    public const float Reach = 4 * SegmentState.HalfLength;

    /// <summary>The stages, as shares of the run. First each voxel's one segment is fitted, then fibres form, and then they settle while the guide fades.</summary>
    private const float FormingFrom = 0.05f, SettlingFrom = 0.82f;

    /// <summary>How many segments the guide asks for along each fibre direction of a voxel.</summary>
    private const float Density = 5;

    /// <summary>A weak guide lets bundles crowd where they merge.</summary>
    private const float GuideStrength = 0.35f;

    private const float FractionSpread = 0.2f, RestrictedCost = 20;

    /// <summary>The extra stiffness in a crossing, as a multiple of that elsewhere.</summary>
    private const float Straightening = 4.5f;

    private static readonly float LostFreedom = MathF.Log(1 + Straightening);

    private readonly float softness, guide, linkReward, unsupported, bending, gaping, differing, mixing, kinship, openEnd;

    /// <param name="progress">From 0 to 1.</param>
    public Energies(float progress, float typicalDiffusivity)
    {
        float formed = Math.Clamp((progress - FormingFrom) / (SettlingFrom - FormingFrom), 0, 1), settled = Math.Max(progress - SettlingFrom, 0) / (1 - SettlingFrom);
        (IsStarting, IsForming) = (progress < FormingFrom, progress >= FormingFrom && progress < SettlingFrom);
        float coldness = Coldness = IsStarting ? 2 : Between(1, 8, settled), fading = IsStarting ? 0 : (1 - settled) * (1 - settled) * (1 - settled);

        // Each pair of numbers is a value when fibres begin to form, and when they have formed.
        softness = Between(4, 1, formed) * fading;
        guide = GuideStrength * fading;

        float root = MathF.Sqrt(coldness);
        AngleSpread = Between(0.26f, 0.2f, formed) / root;
        GapSpread = Between(0.3f, 0.23f, formed) / root;
        DiffusivitySpread = 0.2f * typicalDiffusivity / root;
        (bending, gaping, differing, mixing) = (Stiffness(AngleSpread), Stiffness(GapSpread), Stiffness(DiffusivitySpread), Stiffness(FractionSpread / root));
        kinship = differing * float.Lerp(0.7f, 0.1f, fading);

        // The reward makes up for the freedom that a connected segment loses, so that what is left is the price of a fibre's two ends.
        float ends = 2 * Between(2, 5, formed);
        const float Diffusivities = SegmentState.HighestDiffusivity * SegmentState.HighestDiffusivity / 2;
        LogGrowthVolume = MathF.Log(MathF.Pow(MathF.Tau * GapSpread * GapSpread, 1.5f) * AngleSpread * AngleSpread * MathF.Tau * DiffusivitySpread * DiffusivitySpread / Diffusivities);
        linkReward = ends * coldness - LogGrowthVolume;
        unsupported = ends * coldness + 4;
        openEnd = IsStarting ? 0 : coldness * Between(2.5f, 18, formed);
        Chemical = ends + float.Lerp(0, -2, MathF.Pow(formed, 3));
    }

    public bool IsStarting { get; }

    /// <summary>One over the temperature.</summary>
    public float Coldness { get; }

    public bool IsForming { get; }

    /// <summary>The price of a segment, against a Poisson process of one a voxel.</summary>
    public float Chemical { get; }

    /// <summary>The standard deviations across a connection: in radians, voxel sides and µm²/ms.</summary>
    public float AngleSpread { get; }

    public float GapSpread { get; }

    public float DiffusivitySpread { get; }

    /// <summary>The logarithm of the share of a voxel's segment states that those spreads take in.</summary>
    public float LogGrowthVolume { get; }

    /// <summary>While fibres form, part of a voxel's own contrast counts as noise, so a clean scan is no stiffer than a noisy one.</summary>
    public float Precision(Voxel voxel) => Coldness / (2 * (1 + softness * voxel.Contrast));

    /// <summary>The restricted fraction is hard to tell from slow diffusion, so it has to earn its place.</summary>
    public float Restriction(Fractions fractions) => Coldness * RestrictedCost * fractions.Restricted;

    /// <summary>
    /// What one more segment adds to the guide's squared misfit in a voxel, leaving <paramref name="absent"/> out,
    /// and its <see cref="Kinship"/>.
    /// </summary>
    public float Guide(Field field, Voxel voxel, in SegmentState state, Segment? absent)
    {
        float overlap = 0, difference = 0;
        foreach (Segment other in CollectionsMarshal.AsSpan(voxel.Segments))
        {
            if (other != absent)
            {
                overlap += Overlap(Vector3.Dot(state.Direction, other.State.Direction));
                difference += AlignedDifference(state, other.State);
            }
        }

        return guide * (1 + 2 * (overlap - Density * field.Affinity(voxel, state.Direction))) + kinship * difference;
    }

    /// <summary>Parallel segments in a voxel are one tissue. Otherwise a mixture of fast and slow ones would stand in for the axonal fraction.</summary>
    public float Kinship(Segment segment, in SegmentState state)
    {
        float difference = 0;
        foreach (Segment other in CollectionsMarshal.AsSpan(segment.Voxel.Segments))
        {
            difference += other == segment ? 0 : AlignedDifference(state, other.State);
        }

        return kinship * difference;
    }

    /// <summary>The price of a free port, which is high where its bundle goes on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float End(Voxel voxel, Vector3 outward)
    {
        float along = Vector3.Dot(outward, voxel.Axis);
        return openEnd * (along > 0.7f ? voxel.OpenAhead : along < -0.7f ? voxel.OpenBehind : 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float End(Port port) => port.Exists ? End(port.Segment.Voxel, port.Outward) : 0;

    /// <summary>The whole energy of a connection or, if one port does not exist, of the other's being free.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Link(Port a, Port b) => a.Exists ? Link(a.Segment.State, a.Side, a.Segment.Voxel, b) : End(b);

    public float Link(in SegmentState state, int side, Voxel voxel, Port other)
    {
        if (!other.Exists)
        {
            return End(voxel, state.Outward(side));
        }

        Voxel there = other.Segment.Voxel;
        float axonal = voxel.Fractions.Axonal - there.Fractions.Axonal, restricted = voxel.Fractions.Restricted - there.Fractions.Restricted;

        // The data cannot tell a crossing from fibres that turn its corners, so there they are stiffer. The logarithm gives back the freedom that this takes.
        float turning = Math.Max(voxel.Crossing, there.Crossing) * (Straightening * bending * (state.Outward(side) + other.Outward).LengthSquared() - LostFreedom);
        return Vector3.DistanceSquared(state.Centre, other.Segment.State.Centre) > Reach * Reach
            ? float.PositiveInfinity
            : Strain(state, side, other) + turning + mixing * (axonal * axonal + restricted * restricted) + unsupported * (1 - (voxel.Support + there.Support) / 2) - linkReward;
    }

    /// <summary>Both ports of a segment, if it had this state in this voxel.</summary>
    public float Links(Segment segment, in SegmentState state, Voxel voxel) => Link(state, 0, voxel, segment.Partner(0)) + Link(state, 1, voxel, segment.Partner(1));

    /// <summary>The part of a connection's energy that lies in the two segments. Reisert's bending energy is the first two terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Strain(in SegmentState state, int side, Port other)
    {
        ref readonly SegmentState next = ref other.Segment.State;
        Vector3 mine = state.Outward(side), theirs = other.Outward, gap = state.Centre - next.Centre + SegmentState.HalfLength * (mine - theirs);
        return bending * (mine + theirs).LengthSquared() + gaping * gap.LengthSquared() + differing * Difference(state, next);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Difference(in SegmentState a, in SegmentState b)
    {
        float parallel = a.Parallel - b.Parallel, perpendicular = a.Perpendicular - b.Perpendicular;
        return parallel * parallel + perpendicular * perpendicular;
    }

    /// <summary>Weighted by cos¹⁶ of their angle, which is a half at 17°.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float AlignedDifference(in SegmentState a, in SegmentState b)
    {
        float cosine = Vector3.Dot(a.Direction, b.Direction), fourth = cosine * cosine * (cosine * cosine);
        return fourth * fourth * (fourth * fourth) * Difference(a, b);
    }

    /// <summary>The correlation of two guide responses, in Legendre polynomials. The constant keeps a voxel from filling with segments that cancel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Overlap(float cosine)
    {
        const float P0 = 0.1f, P4 = 0.1f;
        float x = cosine * cosine;
        return P0 + (1 - P0 - P4) * (1.5f * x - 0.5f) + P4 * ((4.375f * x - 3.75f) * x + 0.375f);
    }

    private static float Stiffness(float spread) => 0.5f / (spread * spread);

    private static float Between(float first, float last, float share) => first * MathF.Pow(last / first, share);
}
