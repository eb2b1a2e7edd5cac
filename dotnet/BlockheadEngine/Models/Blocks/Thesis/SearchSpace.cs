using System.Numerics;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Thesis;

/// <summary>The thirteen optimisation parameters of a block (Table 2.1), in which 0.25 is a fine step and every value is allowed.</summary>
/// <param name="VoxelSide">The unit of the centre and the sides, mm.</param>
/// <param name="IntensityUnit">The unit of S0.</param>
internal sealed record SearchSpace(double VoxelSide, double IntensityUnit)
{
    public const int Dimensions = 13;
    public const int Center = 0, Size = 3, Orientation = 6, M = 10, F = 11, S = 12;

    /// <summary>What a zero step leaves alone keeps its exact value, so that its rendering can be reused.</summary>
    public Block Moved(Block block, ReadOnlySpan<double> step)
    {
        // Short of these limits a block could not be saved.
        const double Least = 1e-6, MostMd = 0.099;
        (double s0, double md, double fa) = block.Tissue;
        double m = Math.Sqrt(md * (1 << 20)) + step[M], f = Math.Sqrt(128 * fa / Math.Max(1 - fa, Least)) + step[F], s = Math.Sqrt(256 * s0 / IntensityUnit) + step[S];
        return new(
            block.Center + VoxelSide * new Vec3(step[Center], step[Center + 1], step[Center + 2]),
            step.Slice(Orientation, 4).ContainsAnyExcept(0) ? Turned(block.Axes, step.Slice(Orientation, 4)) : block.Axes,
            Vec3.Max((block.Size + VoxelSide * new Vec3(step[Size], step[Size + 1], step[Size + 2])).Abs(), new(Least, Least, Least)),
            new(
                step[S] == 0 ? s0 : IntensityUnit * Math.Max(s * s / 256, Least),
                step[M] == 0 ? md : Math.Min(m * m / (1 << 20), MostMd),
                step[F] == 0 ? fa : f * f / (128 + f * f)));
    }

    private static Mat3 Turned(Mat3 axes, ReadOnlySpan<double> step)
    {
        var rows = Matrix4x4.Create(new Vector4(axes.Row0.ToSingle(), 0), new Vector4(axes.Row1.ToSingle(), 0), new Vector4(axes.Row2.ToSingle(), 0), Vector4.UnitW);
        Quaternion q = Quaternion.CreateFromRotationMatrix(rows) + new Quaternion((float)step[0], (float)step[1], (float)step[2], (float)step[3]) * (1f / 32);
        rows = Matrix4x4.CreateFromQuaternion(Quaternion.Normalize(q));
        return Mat3.Frame(new(rows.M11, rows.M12, rows.M13), new(rows.M21, rows.M22, rows.M23));
    }
}
