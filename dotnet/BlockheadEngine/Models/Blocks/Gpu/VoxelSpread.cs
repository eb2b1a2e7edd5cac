using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks;

/// <summary>The share of a voxel inside a plane or a slab, with its derivatives. The first two are the same for a plane: by its depth.</summary>
internal readonly record struct Portion(float Share, float ByPosition, float ByWidth, float ByBlur);

/// <summary><see cref="WideVoxelSpread"/> for one voxel.</summary>
internal readonly struct VoxelSpread
{
    private readonly float longest, others;

    public VoxelSpread(Float3 edges, float softness)
    {
        longest = MathF.Max(MathF.Abs(edges.X), MathF.Max(MathF.Abs(edges.Y), MathF.Abs(edges.Z)));
        others = MathF.Sqrt(MathF.Max(edges.Dot(edges) - longest * longest, longest * longest * 0.0025f) + softness * softness);
    }

    public Portion Inside(float depth)
    {
        float beyond = MathF.Max((longest + others) / 2 - MathF.Abs(depth), 0), rise = MathF.Min(beyond, MathF.Min(longest, others));
        float steepness = 1 / (longest * others), perOthers = steepness * longest, slope = rise * steepness, tail = slope * (beyond - rise / 2);
        float byBlur = ((rise / 2 + (longest > others ? beyond - rise : 0)) * steepness - tail * perOthers) * perOthers;
        return new(depth > 0 ? 1 - tail : tail, slope, slope, depth > 0 ? -byBlur : byBlur);
    }

    public Portion Slab(float position, float half)
    {
        Portion upper = Inside(half - position), lower = Inside(half + position);
        return new(upper.Share + lower.Share - 1, lower.ByPosition - upper.ByPosition, (lower.ByWidth + upper.ByWidth) / 2, upper.ByBlur + lower.ByBlur);
    }
}
