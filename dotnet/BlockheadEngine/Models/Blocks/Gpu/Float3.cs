using System.Numerics;

namespace Blockhead.Models.Blocks;

/// <summary>A vector for kernels, which cannot use <see cref="Vector3"/>.</summary>
internal readonly record struct Float3(float X, float Y, float Z)
{
    public static Float3 Of(Vector3 vector) => new(vector.X, vector.Y, vector.Z);

    public static Float3 operator +(Float3 a, Float3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Float3 operator -(Float3 a, Float3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Float3 operator *(float scale, Float3 a) => new(scale * a.X, scale * a.Y, scale * a.Z);

    /// <summary>Axis by axis.</summary>
    public static Float3 operator *(Float3 a, Float3 b) => new(a.X * b.X, a.Y * b.Y, a.Z * b.Z);

    public float Dot(Float3 b) => X * b.X + Y * b.Y + Z * b.Z;

    public Float3 Cross(Float3 b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);

    public Float3 Abs() => new(MathF.Abs(X), MathF.Abs(Y), MathF.Abs(Z));

    public float Least() => MathF.Min(X, MathF.Min(Y, Z));
}

/// <summary>Three vectors, as the rows of a matrix.</summary>
internal readonly record struct Float3x3(Float3 X, Float3 Y, Float3 Z)
{
    public static Float3 operator *(Float3x3 m, Float3 v) => new(m.X.Dot(v), m.Y.Dot(v), m.Z.Dot(v));

    public Float3 Combine(Float3 weights) => weights.X * X + weights.Y * Y + weights.Z * Z;

    public Float3x3 Transposed() => new(new(X.X, Y.X, Z.X), new(X.Y, Y.Y, Z.Y), new(X.Z, Y.Z, Z.Z));
}
