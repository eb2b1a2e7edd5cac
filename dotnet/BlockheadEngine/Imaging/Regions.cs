namespace Blockhead.Imaging;

/// <summary>Ways to choose the voxels to fit. A voxel belongs to a region when its centre does. No result is empty.</summary>
internal static class Regions
{
    /// <summary>In mm: more than the rounding of a float32 affine, and far less than a voxel.</summary>
    private const double Slack = 1e-4;

    /// <summary>The voxels whose centres fall, by world position, in a mask voxel that is not zero, or that holds one of <paramref name="labels"/>.</summary>
    public static Region FromMask(VoxelGrid scanGrid, Image mask, int[]? labels = null, string name = "The mask", ICollection<string>? warnings = null)
    {
        float[] values = OnlyVolume(mask, name, "a mask");
        HashSet<float> wanted = [.. (labels ?? []).Select(label => (float)label)];
        bool IsChosen(float value) => wanted.Count == 0 ? Math.Abs(value) > 0 : wanted.Contains(MathF.Round(value));
        Func<int, int?> toMask = Lookup(scanGrid, mask.Grid), toScan = Lookup(mask.Grid, scanGrid);
        Region drawn = Region.Where(mask.Grid, index => IsChosen(values[index]));
        string? misplaced = MaskDoubts.OfPlace(mask.Grid, scanGrid);
        foreach (string doubt in new[] { misplaced, MaskDoubts.OfValues(Array.ConvertAll(drawn.Voxels, voxel => values[voxel]), labels ?? []) }.OfType<string>())
        {
            warnings?.Add($"{name}: {doubt}");
        }

        if (drawn.Count > 0 && mask.Grid == scanGrid)
        {
            return drawn with { Grid = scanGrid };
        }

        (Vec3 center, Mat3 halfEdges) = Bounds(drawn);
        Region region = Region.Near(scanGrid, center, halfEdges, index => toMask(index) is { } at && IsChosen(values[at]));
        if (region.Count > 0)
        {
            double beyond = (double)drawn.Voxels.Count(index => toScan(index) is null) / drawn.Count;
            if (beyond > 0.1)
            {
                warnings?.Add($"{name}: {100 * beyond:F0}% of the mask lies outside the scan. Check that the two belong together.");
            }

            return region;
        }

        throw new BadInputException(
            drawn.Count > 0 ? $"{name}: the mask lies outside the scan, or between its voxel centres. It spans {Extent(drawn)}; the scan spans {Extent(Region.Whole(scanGrid))}."
                + (misplaced is null ? "" : $" Also, {misplaced}")
            : wanted.Count == 0 ? $"{name}: the mask is empty; every voxel is zero."
            : $"{name}: no voxel has the label {string.Join(" or ", wanted)}.");
    }

    /// <summary>The label at the centre of each voxel of a region, by world position; 0 beyond the image.</summary>
    public static int[] LabelsIn(Region region, Image image, string name)
    {
        float[] values = OnlyVolume(image, name, "a label image");
        int[] labels = [.. region.Voxels.Select(Lookup(region.Grid, image.Grid)).Select(at => at is null ? 0 : values[at.Value]).Select(value => Math.Abs(value - MathF.Round(value)) > MaskDoubts.LabelRounding
            ? throw new BadInputException($"{name}: labels are whole numbers, but this image holds {value:G6}.")
            : (int)MathF.Round(value))];
        return labels.Any(label => label != 0) ? labels : throw new BadInputException($"{name}: no label lies in the fitted region.");
    }

    /// <summary>A box in RAS mm, with full side lengths <paramref name="size"/> along the rows of <paramref name="axes"/>.</summary>
    public static Region FromBox(VoxelGrid grid, Vec3 center, Mat3 axes, Vec3 size)
    {
        var unitAxes = new Mat3(axes.Row0.Unit(), axes.Row1.Unit(), axes.Row2.Unit());
        if (!(center.IsFinite && size.IsFinite && Vec3.Min(size, Vec3.Zero) == Vec3.Zero && Math.Abs(unitAxes.Determinant) > 0.999))
        {
            throw new BadInputException("The box needs a finite centre, finite sides that are not negative, and axes at right angles.");
        }

        Region region = Region.Near(grid, center, unitAxes.Inverse() * Mat3.Diagonal(size.X / 2, size.Y / 2, size.Z / 2), index =>
        {
            Vec3 beyond = (unitAxes * (grid.CenterRas(index) - center)).Abs() - 0.5 * size;
            return beyond.X <= Slack && beyond.Y <= Slack && beyond.Z <= Slack;
        });
        return region.Count > 0 ? region : throw new BadInputException(
            $"The box of {size} mm around {center} lies outside the scan, or between its voxel centres. The scan spans {Extent(Region.Whole(grid))}.");
    }

    /// <summary>The upright box between two opposite corners.</summary>
    public static (Vec3 Center, Mat3 Axes, Vec3 Size) BoxBetween(Vec3 first, Vec3 second) => ((first + second) / 2, Mat3.Identity, (second - first).Abs());

    /// <summary>A ball in RAS mm.</summary>
    public static Region FromBall(VoxelGrid grid, Vec3 center, double radius)
    {
        CheckBall(center, radius);
        Region region = Region.Near(grid, center, radius * Mat3.Identity, index => (grid.CenterRas(index) - center).Length <= radius + Slack);
        return region.Count > 0 ? region : throw new BadInputException(
            $"The ball of radius {radius} mm around {center} lies outside the scan, or between its voxel centres. The scan spans {Extent(Region.Whole(grid))}.");
    }

    public static void CheckBall(Vec3 center, double radius)
    {
        if (!(center.IsFinite && radius is > 0 and < double.PositiveInfinity))
        {
            throw new BadInputException($"A ball needs a finite centre and a positive radius, not {radius} mm around {center}.");
        }
    }

    /// <summary>The voxels in both of two regions on one grid.</summary>
    public static Region Intersect(Region a, Region b)
    {
        int[] shared = [.. a.Voxels.Where(b.Contains)];
        return shared.Length > 0 ? new(a.Grid, shared) : throw new BadInputException(
            $"The mask and the box have no voxel in common: one spans {Extent(a)}, the other {Extent(b)}.");
    }

    /// <param name="kind">Such as "a mask".</param>
    public static float[] OnlyVolume(Image image, string name, string kind)
    {
        ImageLimits.CheckAffine(name, image.Grid);
        RequireOneVolume(image.Volumes.Count, name, kind);
        return image.Volumes[0];
    }

    public static void RequireOneVolume(int volumes, string name, string kind)
    {
        if (volumes != 1)
        {
            throw new BadInputException($"{name}: {kind} is one 3-D volume, but this image has {volumes} volumes.");
        }
    }

    /// <summary>A parallelepiped in RAS mm that holds a region's voxels whole.</summary>
    private static (Vec3 Center, Mat3 HalfEdges) Bounds(Region region)
    {
        VoxelGrid grid = region.Grid;
        (int lowI, int lowJ, int lowK, int highI, int highJ, int highK) = (grid.SizeI, grid.SizeJ, grid.SizeK, 0, 0, 0);
        foreach (int voxel in region.Voxels)
        {
            (int i, int j, int k) = grid.Locate(voxel);
            (lowI, lowJ, lowK, highI, highJ, highK) = (Math.Min(lowI, i), Math.Min(lowJ, j), Math.Min(lowK, k), Math.Max(highI, i), Math.Max(highJ, j), Math.Max(highK, k));
        }

        return (grid.ToRas(new Vec3(lowI + highI, lowJ + highJ, lowK + highK) / 2), 0.5 * grid.VoxelToRas * Mat3.Diagonal(highI - lowI + 1, highJ - lowJ + 1, highK - lowK + 1));
    }

    /// <summary>For a voxel of one grid, the voxel of another that holds its centre, if any does.</summary>
    private static Func<int, int?> Lookup(VoxelGrid from, VoxelGrid to)
    {
        // The nudge settles a centre on the face between two voxels the same way in every voxel order.
        Vec3 offset = to.ToVoxel(from.OriginRas + Slack * new Vec3(2, 3, 7));
        Mat3 step = to.VoxelToRas.Inverse() * from.VoxelToRas;
        return index =>
        {
            (int i, int j, int k) = from.Locate(index);
            Vec3 at = step * new Vec3(i, j, k) + offset;
            (i, j, k) = ((int)Math.Round(at.X), (int)Math.Round(at.Y), (int)Math.Round(at.Z));
            return to.Contains(i, j, k) ? to.IndexOf(i, j, k) : null;
        };
    }

    private static string Extent(Region region)
    {
        IEnumerable<Vec3> centers = region.Voxels.Select(region.Grid.CenterRas);
        (Vec3 low, Vec3 high) = (centers.Aggregate(Vec3.Min), centers.Aggregate(Vec3.Max));
        return $"R {low.X:F1} to {high.X:F1}, A {low.Y:F1} to {high.Y:F1}, S {low.Z:F1} to {high.Z:F1} mm";
    }
}
