using Blockhead.Imaging;

namespace Blockhead.Screening;

/// <summary>A rigid move of points that are measured from the brain's centre, in RAS mm.</summary>
internal sealed record Pose(Mat3 Rotation, Vec3 Shift)
{
    public static Pose Still { get; } = new(Mat3.Identity, Vec3.Zero);

    public Pose Inverse => new(Rotation.Transposed(), -Rotation.Combine(Shift));

    /// <summary>As <see cref="Mat3.Rotation"/> takes it.</summary>
    public Vec3 Turn
    {
        get
        {
            Vec3 sine = new Vec3(Rotation.Row2.Y - Rotation.Row1.Z, Rotation.Row0.Z - Rotation.Row2.X, Rotation.Row1.X - Rotation.Row0.Y) / 2;
            return Math.Atan2(sine.Length, (Rotation.Row0.X + Rotation.Row1.Y + Rotation.Row2.Z - 1) / 2) * sine.Unit();
        }
    }

    public Vec3 Move(Vec3 point) => Rotation * point + Shift;

    public Pose After(Pose first) => new(Rotation * first.Rotation, Move(first.Shift));
}
