using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks;

/// <summary>The scanner's smooth bias field: exp(slope·(x - origin)), with x in RAS mm.</summary>
internal readonly record struct Gain(Vec3 Origin, Vec3 Slope)
{
    public const int ParameterCount = 3;

    public Lanes At(Bricks bricks, int brick) =>
        Wide.Exp(Wide.Clamp(bricks.Positions[brick].Dot(Slope.ToSingle()) + (float)Slope.Dot(bricks.OriginRas - Origin), -5, 5));
}
