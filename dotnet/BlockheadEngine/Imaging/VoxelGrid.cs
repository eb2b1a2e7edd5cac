namespace Blockhead.Imaging;

/// <summary>Voxels in the world: the centre of voxel (i, j, k) is at <c>VoxelToRas * (i, j, k) + OriginRas</c>.</summary>
internal sealed record VoxelGrid(int SizeI, int SizeJ, int SizeK, Mat3 VoxelToRas, Vec3 OriginRas)
{
    public int VoxelCount => SizeI * SizeJ * SizeK;

    /// <summary>In mm³.</summary>
    public double VoxelVolume => Math.Abs(VoxelToRas.Determinant);

    /// <summary>From one voxel to the next along i, j and k, in mm.</summary>
    public Vec3 Spacing => new(VoxelToRas.Column(0).Length, VoxelToRas.Column(1).Length, VoxelToRas.Column(2).Length);

    /// <summary>The place of a voxel in a volume's array; i varies fastest.</summary>
    public int IndexOf(int i, int j, int k) => i + SizeI * (j + SizeJ * k);

    public (int I, int J, int K) Locate(int index) => (index % SizeI, index / SizeI % SizeJ, index / SizeI / SizeJ);

    public bool Contains(int i, int j, int k) => (uint)i < SizeI && (uint)j < SizeJ && (uint)k < SizeK;

    public Vec3 ToRas(Vec3 voxel) => VoxelToRas * voxel + OriginRas;

    public Vec3 ToVoxel(Vec3 ras) => VoxelToRas.Inverse() * (ras - OriginRas);

    /// <summary>A box of this grid's voxels, or of their continuation, that holds some points with a margin in mm.</summary>
    public VoxelGrid Around(IEnumerable<Vec3> pointsRas, double margin)
    {
        (Mat3 toVoxel, Vec3 spacing) = (VoxelToRas.Inverse(), Spacing);
        Vec3 low = new(double.MaxValue, double.MaxValue, double.MaxValue), high = -low, spare = new(margin / spacing.X, margin / spacing.Y, margin / spacing.Z);
        foreach (Vec3 at in pointsRas.Select(point => toVoxel * (point - OriginRas)))
        {
            (low, high) = (Vec3.Min(low, at - spare), Vec3.Max(high, at + spare));
        }

        low = new(Math.Floor(low.X), Math.Floor(low.Y), Math.Floor(low.Z));
        return new((int)(high.X - low.X) + 2, (int)(high.Y - low.Y) + 2, (int)(high.Z - low.Z) + 2, VoxelToRas, ToRas(low));
    }

    /// <summary>From a voxel's centre to those of its equal parts, in RAS mm; i varies fastest.</summary>
    /// <param name="partsAlong">How many parts an axis is cut into.</param>
    public Vec3[] PartOffsets(Func<int, int> partsAlong)
    {
        static IEnumerable<double> Centers(int parts) => Enumerable.Range(0, parts).Select(part => (part + 0.5) / parts - 0.5);
        return [.. from k in Centers(partsAlong(2)) from j in Centers(partsAlong(1)) from i in Centers(partsAlong(0)) select VoxelToRas * new Vec3(i, j, k)];
    }

    public Vec3 CenterRas(int index)
    {
        (int i, int j, int k) = Locate(index);
        return ToRas(new(i, j, k));
    }
}
