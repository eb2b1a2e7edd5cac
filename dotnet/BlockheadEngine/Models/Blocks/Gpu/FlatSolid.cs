using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks;

/// <summary>A <see cref="Solid"/> as plain numbers.</summary>
internal struct FlatSolid
{
    /// <summary>A position p lies at Axes·p - Offset in the block's frame.</summary>
    public Float3x3 Axes;

    public Float3 Offset, Half;

    /// <summary>The lengths of a voxel's edges along each axis of the block or, if it is curved, of its <see cref="Arc"/>.</summary>
    public Float3x3 Edges;

    /// <summary>The axes of the <see cref="Arc"/> in RAS.</summary>
    public Float3x3 Ras;

    public FlatForm Form;

    public FlatTissue Tissue;

    /// <summary>A brick is passed over unless some voxel's overlap is above this.</summary>
    public float Faintest;

    /// <summary>0 or 1, since kernels take no booleans.</summary>
    public int FibreVaries;
}

/// <summary>A <see cref="Form"/> as <see cref="CurvedSolid"/> prepares it.</summary>
/// <param name="K">The curvature, towards (0, NY, NZ) in the block's frame.</param>
/// <param name="VoxelReach">How far outside the block a voxel's centre can be and still feel it, mm.</param>
internal readonly record struct FlatForm(float K, float NY, float NZ, float TaperY, float TaperZ, float Roundness, float Softness, float VoxelReach);

/// <summary>A <see cref="Tissue"/> in units of sigma and µm²/ms.</summary>
internal readonly record struct FlatTissue(float S0, float Radial, float Excess)
{
    private const float MostDecay = (float)(BlockSignal.MostHalvings * 0.6931471805599453);

    /// <summary>As <see cref="BlockSignal"/>.</summary>
    public float Signal(float b, float cos) => S0 * MathF.Exp(-MathF.Min(b * Radial, MostDecay) - MathF.Min(b * Excess, 3 * MostDecay) * cos * cos);
}
