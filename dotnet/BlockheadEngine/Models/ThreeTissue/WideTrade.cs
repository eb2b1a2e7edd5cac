using System.Runtime.CompilerServices;
using Blockhead.Compute;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.ThreeTissue;

/// <summary>The linear map of the fractions that keeps <see cref="WideTissues.Invariants"/> as they were when the tissues change.</summary>
internal readonly struct WideTrade
{
    private readonly WideVec3 row0, row1, row2, column0, column1, column2;
    private readonly Lanes reciprocal;

    public WideTrade(in WideTissues before, in WideTissues after, float b, bool shared)
    {
        before.Invariants(b, shared, out row0, out row1, out row2);
        after.Invariants(b, shared, out WideVec3 new0, out WideVec3 new1, out WideVec3 new2);
        (column0, column1, column2) = (Cross(new1, new2), Cross(new2, new0), Cross(new0, new1));
        reciprocal = 1f / new0.Dot(column0);
        LogDeterminant = Log(Abs(row0.Dot(Cross(row1, row2)) * reciprocal));
    }

    public Lanes LogDeterminant { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WideVec3 Apply(in WideVec3 fractions)
    {
        Lanes p = row0.Dot(fractions) * reciprocal, q = row1.Dot(fractions) * reciprocal, r = row2.Dot(fractions) * reciprocal;
        return new(p * column0.X + q * column1.X + r * column2.X, p * column0.Y + q * column1.Y + r * column2.Y, p * column0.Z + q * column1.Z + r * column2.Z);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static WideVec3 Cross(in WideVec3 a, in WideVec3 b) => new(a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z, a.X * b.Y - a.Y * b.X);
}
