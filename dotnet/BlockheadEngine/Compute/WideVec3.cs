using System.Runtime.CompilerServices;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Compute;

/// <summary>One <see cref="Vec3"/> a lane.</summary>
internal struct WideVec3(Lanes x, Lanes y, Lanes z)
{
    public Lanes X = x, Y = y, Z = z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WideVec3(Vec3 all)
        : this(Of((float)all.X), Of((float)all.Y), Of((float)all.Z))
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Lanes Dot(in WideVec3 b) => MulAdd(X, b.X, MulAdd(Y, b.Y, Z * b.Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Lanes Dot(System.Numerics.Vector3 b) => MulAdd(X, Of(b.X), MulAdd(Y, Of(b.Y), Z * b.Z));

    public readonly Vec3 Lane(int lane) => new(X[lane], Y[lane], Z[lane]);

    public void SetLane(int lane, Vec3 value) => (Wide.Lane(ref X, lane), Wide.Lane(ref Y, lane), Wide.Lane(ref Z, lane)) = ((float)value.X, (float)value.Y, (float)value.Z);
}
