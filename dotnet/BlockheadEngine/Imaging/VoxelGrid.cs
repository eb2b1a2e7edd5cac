namespace Blockhead.Imaging;

/// <summary>Voxels in the world: the centre of voxel (i, j, k) is at <c>VoxelToRas * (i, j, k) + OriginRas</c>.</summary>
internal sealed record VoxelGrid(int SizeI, int SizeJ, int SizeK, Mat3 VoxelToRas, Vec3 OriginRas)
{
    public int VoxelCount => SizeI * SizeJ * SizeK;

    /// <summary>In mm³.</summary>
    public double VoxelVolume => Math.Abs(VoxelToRas.Determinant);

    /// <summary>The place of a voxel in a volume's array; i varies fastest.</summary>
    public int IndexOf(int i, int j, int k) => i + SizeI * (j + SizeJ * k);

    public (int I, int J, int K) Locate(int index) => (index % SizeI, index / SizeI % SizeJ, index / SizeI / SizeJ);

    public bool Contains(int i, int j, int k) => (uint)i < SizeI && (uint)j < SizeJ && (uint)k < SizeK;

    public Vec3 ToRas(Vec3 voxel) => VoxelToRas * voxel + OriginRas;

    public Vec3 ToVoxel(Vec3 ras) => VoxelToRas.Inverse() * (ras - OriginRas);

    public Vec3 CenterRas(int index)
    {
        (int i, int j, int k) = Locate(index);
        return ToRas(new(i, j, k));
    }
}
