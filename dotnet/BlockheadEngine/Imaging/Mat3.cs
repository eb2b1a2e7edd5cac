using System.Runtime.CompilerServices;

namespace Blockhead.Imaging;

/// <summary>A 3x3 matrix, by rows.</summary>
internal readonly record struct Mat3(Vec3 Row0, Vec3 Row1, Vec3 Row2)
{
    public static Mat3 Identity => Diagonal(1, 1, 1);

    public double Determinant => Row0.Dot(Row1.Cross(Row2));

    public Vec3 this[int row] => row == 0 ? Row0 : row == 1 ? Row1 : Row2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator *(Mat3 m, Vec3 v) => new(m.Row0.Dot(v), m.Row1.Dot(v), m.Row2.Dot(v));

    public static Mat3 operator *(Mat3 a, Mat3 b) => new(b.Combine(a.Row0), b.Combine(a.Row1), b.Combine(a.Row2));

    public static Mat3 operator *(double scale, Mat3 m) => new(scale * m.Row0, scale * m.Row1, scale * m.Row2);

    public static Mat3 operator +(Mat3 a, Mat3 b) => new(a.Row0 + b.Row0, a.Row1 + b.Row1, a.Row2 + b.Row2);

    public static Mat3 Diagonal(double x, double y, double z) => new(new(x, 0, 0), new(0, y, 0), new(0, 0, z));

    public static Mat3 FromColumns(Vec3 a, Vec3 b, Vec3 c) => new Mat3(a, b, c).Transposed();

    public static Mat3 Outer(Vec3 a, Vec3 b) => new(a.X * b, a.Y * b, a.Z * b);

    /// <summary>The right-handed turn about <paramref name="turn"/>, by its length in radians.</summary>
    public static Mat3 Rotation(Vec3 turn)
    {
        Vec3 n = turn.Unit();
        (double sin, double cos) = Math.SinCos(turn.Length);
        var cross = new Mat3(new(0, -n.Z, n.Y), new(n.Z, 0, -n.X), new(-n.Y, n.X, 0));
        return cos * Identity + sin * cross + (1 - cos) * Outer(n, n);
    }

    /// <summary>The right-handed orthonormal rows whose first is along <paramref name="first"/> and whose second is nearest <paramref name="second"/>.</summary>
    public static Mat3 Frame(Vec3 first, Vec3 second)
    {
        Vec3 x = first.Unit();
        Vec3 across = second - second.Dot(x) * x;
        Vec3 y = across.Length > 1e-6 * second.Length ? across.Unit() : x.Perpendicular();
        return new(x, y, x.Cross(y));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec3 Column(int column) => new(Row0[column], Row1[column], Row2[column]);

    /// <summary>The rows, weighted and added. For a frame, this takes its own coordinates to the world's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec3 Combine(Vec3 weights) => weights.X * Row0 + weights.Y * Row1 + weights.Z * Row2;

    public Mat3 Transposed() => new(new(Row0.X, Row1.X, Row2.X), new(Row0.Y, Row1.Y, Row2.Y), new(Row0.Z, Row1.Z, Row2.Z));

    public Mat3 Inverse() => 1 / Determinant * FromColumns(Row1.Cross(Row2), Row2.Cross(Row0), Row0.Cross(Row1));

    /// <summary>Eigenvalues of a symmetric matrix, largest first, with their unit eigenvectors as rows (cyclic Jacobi).</summary>
    public (Vec3 Values, Mat3 Vectors) SymmetricEigen()
    {
        (double xx, double yy, double zz, double xy, double xz, double yz) = (Row0.X, Row1.Y, Row2.Z, Row0.Y, Row0.Z, Row1.Z);
        Vec3 x = new(1, 0, 0), y = new(0, 1, 0), z = new(0, 0, 1);
        double negligible = 1e-14 * (Row0.Length + Row1.Length + Row2.Length);
        for (int step = 0; step < 36 && Math.Abs(xy) + Math.Abs(xz) + Math.Abs(yz) > negligible; step++)
        {
            switch (step % 3)
            {
                case 0:
                    Annul(ref xy, ref xx, ref yy, ref xz, ref yz, ref x, ref y);
                    break;
                case 1:
                    Annul(ref yz, ref yy, ref zz, ref xy, ref xz, ref y, ref z);
                    break;
                default:
                    Annul(ref xz, ref zz, ref xx, ref yz, ref xy, ref z, ref x);
                    break;
            }
        }

        var values = new Vec3(xx, yy, zz);
        var vectors = new Mat3(x, y, z);
        int first = values.X >= values.Y ? (values.X >= values.Z ? 0 : 2) : (values.Y >= values.Z ? 1 : 2);
        int second = values[(first + 1) % 3] >= values[(first + 2) % 3] ? (first + 1) % 3 : (first + 2) % 3;
        int third = 3 - first - second;
        return (new(values[first], values[second], values[third]), new(vectors[first], vectors[second], vectors[third]));
    }

    /// <summary>Turns axes p and q by at most 45 degrees, so that the entry between them vanishes. The third axis is r.</summary>
    private static void Annul(ref double pq, ref double pp, ref double qq, ref double pr, ref double qr, ref Vec3 p, ref Vec3 q)
    {
        double gap = (qq - pp) / 2, root = Math.Sqrt(gap * gap + pq * pq);
        double tan = root > 0 ? pq / (gap < 0 ? gap - root : gap + root) : 0, cos = 1 / Math.Sqrt(1 + tan * tan), sin = tan * cos;
        (pp, qq, pq) = (pp - tan * pq, qq + tan * pq, 0);
        (pr, qr) = (cos * pr - sin * qr, sin * pr + cos * qr);
        (p, q) = (cos * p - sin * q, sin * p + cos * q);
    }
}
