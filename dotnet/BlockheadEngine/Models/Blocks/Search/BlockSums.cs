using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>The sums over voxels from which a <see cref="Linearizer"/> completes a block's equations.</summary>
internal sealed class BlockSums
{
    /// <summary>They arrive cleared, and take the data's cost, descent, and curvature among geometric parameters, all but the turning of parallel fibres.</summary>
    public NormalEquations Equations { get; set; } = new();

    /// <summary>How many geometric parameters the block may have.</summary>
    public int Geometry { get; set; }

    /// <summary>Σ overlap.</summary>
    public double Covered { get; set; }

    /// <summary>Σ (weight·overlap)².</summary>
    public double SquaredShares { get; set; }

    /// <summary>The residual's pull on parallel fibres, in RAS.</summary>
    public Vec3 Pull { get; set; }

    /// <summary>By geometric parameter, the prediction's derivative projected on its derivative by log S0.</summary>
    public float[] AlongSignal { get; } = new float[Parameter.GeometryCount];

    /// <summary>The derivatives of <see cref="Covered"/>.</summary>
    public float[] CoveredSlopes { get; } = new float[Parameter.GeometryCount];
}
