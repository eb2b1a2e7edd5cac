using Blockhead.Compute;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>How a solid covers one brick.</summary>
internal sealed class Coverage
{
    /// <summary>The share of each voxel's volume that lies in the solid.</summary>
    public Lanes Overlap { get; set; }

    /// <summary>The derivative of the overlap by each geometric <see cref="Parameter"/>.</summary>
    public AlignedLanes Slopes { get; } = new(Parameter.GeometryCount);
}
