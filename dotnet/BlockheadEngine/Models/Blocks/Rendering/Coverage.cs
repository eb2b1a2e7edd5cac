using Blockhead.Compute;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>How a solid covers one brick. The fibre fields are filled only where <see cref="Solid.FibreVaries"/>.</summary>
internal sealed class Coverage
{
    /// <summary>The share of each voxel's volume that lies in the solid.</summary>
    public Lanes Overlap { get; set; }

    /// <summary>The derivative of the overlap by each geometric <see cref="Parameter"/>.</summary>
    public AlignedLanes Slopes { get; } = new(Parameter.GeometryCount);

    /// <summary>In RAS: the fibre direction, then two vectors across it.</summary>
    public WideVec3[] FibreFrame { get; } = new WideVec3[3];

    /// <summary>The fibre direction's derivative by each geometric parameter, along the first vector across it.</summary>
    public AlignedLanes FirstSwing { get; } = new(Parameter.GeometryCount);

    public AlignedLanes SecondSwing { get; } = new(Parameter.GeometryCount);
}
