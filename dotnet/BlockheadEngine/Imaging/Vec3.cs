using System.Runtime.CompilerServices;

namespace Blockhead.Imaging;

/// <summary>A point or direction. It is in RAS millimetres unless its name gives another frame.</summary>
internal readonly record struct Vec3(double X, double Y, double Z)
{
    public static Vec3 Zero => default;

    public double Length => Math.Sqrt(Dot(this));

    public bool IsFinite => double.IsFinite(X) && double.IsFinite(Y) && double.IsFinite(Z);

    public double this[int axis]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => axis == 0 ? X : axis == 1 ? Y : Z;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator +(Vec3 a, Vec3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator -(Vec3 a, Vec3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator -(Vec3 a) => new(-a.X, -a.Y, -a.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator *(double scale, Vec3 a) => new(scale * a.X, scale * a.Y, scale * a.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator /(Vec3 a, double scale) => new(a.X / scale, a.Y / scale, a.Z / scale);

    public static Vec3 Of(System.Numerics.Vector3 v) => new(v.X, v.Y, v.Z);

    public static Vec3 Min(Vec3 a, Vec3 b) => new(Math.Min(a.X, b.X), Math.Min(a.Y, b.Y), Math.Min(a.Z, b.Z));

    public static Vec3 Max(Vec3 a, Vec3 b) => new(Math.Max(a.X, b.X), Math.Max(a.Y, b.Y), Math.Max(a.Z, b.Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(Vec3 b) => X * b.X + Y * b.Y + Z * b.Z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec3 Cross(Vec3 b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);

    public Vec3 Abs() => new(Math.Abs(X), Math.Abs(Y), Math.Abs(Z));

    /// <summary>The unit vector in this direction; zero stays zero.</summary>
    public Vec3 Unit() => Length is > 0 and var length ? this / length : Zero;

    /// <summary>Some unit vector at right angles to this one.</summary>
    public Vec3 Perpendicular() => Cross(Math.Abs(X) < 0.7 * Length ? new(1, 0, 0) : new(0, 1, 0)).Unit();

    public Vec3 With(int axis, double value) => new(axis == 0 ? value : X, axis == 1 ? value : Y, axis == 2 ? value : Z);

    public System.Numerics.Vector3 ToSingle() => new((float)X, (float)Y, (float)Z);

    public double[] ToArray() => [X, Y, Z];

    public override string ToString() => FormattableString.Invariant($"({X:G6}, {Y:G6}, {Z:G6})");
}
