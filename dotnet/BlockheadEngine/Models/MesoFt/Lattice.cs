using System.Numerics;
using System.Runtime.CompilerServices;
using Blockhead.Imaging;

namespace Blockhead.Models.MesoFt;

/// <summary>Finds voxels by position. Positions run along the RAS axes from the grid's origin, in units of the side of a cube with a voxel's volume.</summary>
internal sealed class Lattice
{
    private readonly VoxelGrid grid;
    private readonly double sideMm;
    private readonly Matrix4x4 toIndex, toPosition;
    private readonly Voxel?[] voxels;

    public Lattice(VoxelGrid grid, IEnumerable<Voxel> occupied)
    {
        (this.grid, sideMm) = (grid, Math.Cbrt(grid.VoxelVolume));
        Mat3 inverse = sideMm * grid.VoxelToRas.Inverse();
        (toIndex, toPosition) = (ForRowVectors(inverse), ForRowVectors(1 / sideMm * grid.VoxelToRas));
        VoxelsPerUnit = new(inverse.Row0.Length, inverse.Row1.Length, inverse.Row2.Length);
        voxels = new Voxel?[grid.VoxelCount];
        foreach (Voxel voxel in occupied)
        {
            voxels[grid.IndexOf(voxel.I, voxel.J, voxel.K)] = voxel;
        }
    }

    /// <summary>The most that each index changes over a unit of length.</summary>
    public Vec3 VoxelsPerUnit { get; }

    public Voxel? this[int i, int j, int k]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => grid.Contains(i, j, k) ? voxels[grid.IndexOf(i, j, k)] : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Voxel? At(Vector3 position)
    {
        Vector3 index = Vector3.Round(ToIndex(position));
        return this[float.ConvertToIntegerNative<int>(index.X), float.ConvertToIntegerNative<int>(index.Y), float.ConvertToIntegerNative<int>(index.Z)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3 ToIndex(Vector3 position) => Vector3.TransformNormal(position, toIndex);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3 ToPosition(Vector3 index) => Vector3.TransformNormal(index, toPosition);

    public Vector3 ToRas(Vector3 position) => (float)sideMm * position + grid.OriginRas.ToSingle();

    private static Matrix4x4 ForRowVectors(Mat3 m) =>
        Matrix4x4.Create(new Vector4(m.Column(0).ToSingle(), 0), new Vector4(m.Column(1).ToSingle(), 0), new Vector4(m.Column(2).ToSingle(), 0), Vector4.UnitW);
}
