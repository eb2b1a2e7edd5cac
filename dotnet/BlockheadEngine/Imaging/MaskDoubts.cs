namespace Blockhead.Imaging;

/// <summary>Signs that a mask is not what its user takes it for. Each is a sentence without its capital, or null.</summary>
internal static class MaskDoubts
{
    /// <summary>A stored label is this near a whole number, whatever scaling it went through.</summary>
    public const float LabelRounding = 0.01f;

    /// <summary>A mask with the scan's shape was probably drawn on the scan, and should then fill the same box, in any voxel order.</summary>
    public static string? OfPlace(VoxelGrid mask, VoxelGrid scan)
    {
        static IEnumerable<Vec3> Corners(VoxelGrid grid) =>
            from i in (int[])[0, grid.SizeI - 1] from j in (int[])[0, grid.SizeJ - 1] from k in (int[])[0, grid.SizeK - 1] select grid.ToRas(new(i, j, k));
        double apart = Corners(mask).Max(corner => Corners(scan).Min(other => (corner - other).Length));
        return (mask.SizeI, mask.SizeJ, mask.SizeK) == (scan.SizeI, scan.SizeJ, scan.SizeK) && apart > Math.Cbrt(scan.VoxelVolume) / 2
            ? $"the mask has the same shape as the scan, but its affine puts it up to {apart:F1} mm away, and it is placed by that. If it was drawn on the scan's voxels, give it the scan's affine."
            : null;
    }

    /// <param name="chosen">The values of the voxels that are taken.</param>
    /// <param name="labels">Those that were asked for, if any.</param>
    public static string? OfValues(float[] chosen, int[] labels)
    {
        if (chosen.Length == 0)
        {
            return null;
        }

        if (labels.Except(chosen.Select(value => (int)MathF.Round(value))).ToArray() is [_, ..] absent)
        {
            return $"no voxel has the label {string.Join(" or ", absent)}; the other labels are used.";
        }

        (float least, float most) = (chosen.Min(Math.Abs), chosen.Max(Math.Abs));
        bool areWhole = Array.TrueForAll(chosen, value => Math.Abs(value - MathF.Round(value)) < LabelRounding) && least > LabelRounding;
        return labels.Length > 0 || areWhole || least > most / 2 ? null
            : $"the mask holds fractions, as a map of probabilities or an interpolated mask does. All {chosen.Length:N0} voxels that are not zero are used, "
                + $"though only {chosen.Count(value => Math.Abs(value) > most / 2):N0} reach half of its largest value. Threshold it first.";
    }
}
