namespace Blockhead.Imaging;

/// <summary>The largest image that is accepted. A header is checked against this before anything is allocated.</summary>
internal static class ImageLimits
{
    /// <summary>8 GiB as float32, twice a Human Connectome Project scan.</summary>
    public const long MaxSamples = 1L << 31;

    public const int MaxVoxels = 1 << 28;

    /// <summary>Along any axis, the volumes' included: what the NIfTI-1 files of a result can hold.</summary>
    public const int MaxSize = short.MaxValue;

    public static void Check(string name, long sizeI, long sizeJ, long sizeK, long volumes)
    {
        long[] sizes = [sizeI, sizeJ, sizeK, volumes];
        string shape = string.Join(" x ", sizes);
        if (sizes.Min() < 1)
        {
            throw new BadInputException($"{name}: the image has the impossible size {shape}.");
        }

        if (sizes.Max() > MaxSize || sizeI * sizeJ * sizeK > MaxVoxels || sizeI * sizeJ * sizeK * volumes > MaxSamples)
        {
            throw new BadInputException(
                $"{name}: an image of {shape} is over the size limit ({MaxSize:N0} along an axis, {MaxVoxels:N0} voxels, {MaxSamples:N0} samples).");
        }
    }

    /// <summary>Refuses a grid whose voxels have no place or no volume in the world.</summary>
    public static void CheckAffine(string name, VoxelGrid grid)
    {
        Mat3 m = grid.VoxelToRas;
        double ifOrthogonal = m.Column(0).Length * m.Column(1).Length * m.Column(2).Length;
        if (!(grid.OriginRas.IsFinite && double.IsFinite(ifOrthogonal) && grid.VoxelVolume > 1e-6 * ifOrthogonal))
        {
            throw new BadInputException($"{name}: the voxel-to-world affine is singular or not finite, so the voxels cannot be placed.");
        }
    }
}
