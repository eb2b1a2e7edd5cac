using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Screening;

/// <summary>Where the head is in each volume, against its median place. Volumes are aligned with their shell's mean, and those means with each other.</summary>
internal sealed class HeadMotion
{
    /// <summary>In mm: the voxels in which shells are aligned. Their contrasts share only fine detail.</summary>
    private const double DetailWidth = 2.5;

    /// <summary>In mm. A volume that has moved further blurs its shell's mean.</summary>
    private const double Slight = 1.5;

    /// <summary>In mm: how far eddy currents stretch and shear an image, beyond its rigid move.</summary>
    private const double EddyShift = 1.5;

    /// <summary>Patches to align a volume by, and a shell, whose other contrast makes each less sure.</summary>
    private const int VolumePatches = 200, ShellPatches = 500;

    /// <summary>Shells of a real brain match twice as well, and noise less than half as well. Those that share no detail are taken to be in one place.</summary>
    private const double LeastMatch = 0.25;

    /// <summary>Of the mask, interpolated: a point with no neighbour beyond the brain.</summary>
    private const double Inside = 0.99;

    /// <summary>Of the image. A brain that fills more is a crop, without the outline that every direction shows alike.</summary>
    private const double MostFilled = 0.7;

    private const int BrainPoints = 512, LeewayPoints = 256;

    private readonly Scan scan;
    private readonly Outline outline;
    private readonly Volume brain;
    private readonly Vec3 center;
    private readonly Mat3 moments;
    private readonly Pose?[] poses;

    private HeadMotion(Outline outline, Region region)
    {
        (scan, this.outline, poses) = (outline.Scan, outline, new Pose?[outline.Ceilings.Length]);
        brain = new(region.Grid, 1);
        Array.ForEach(region.Voxels, voxel => brain.Values[voxel] = 1);
        Vec3[] points = Array.ConvertAll(Rows.Spread(region.Voxels, BrainPoints), region.Grid.CenterRas);
        foreach (Vec3 point in points)
        {
            center += point / points.Length;
        }

        foreach (Vec3 point in points)
        {
            moments += Mat3.Outer(point - center, (point - center) / points.Length);
        }
    }

    /// <summary>Null where the scan shows no brain, or too thin a slab of one.</summary>
    public static HeadMotion? Measure(Outline outline, ParallelOptions parallel)
    {
        Scan scan = outline.Scan;
        Shell[] shells = [.. scan.Gradients.Shells];
        int main = Enumerable.Range(0, shells.Length).MaxBy(shell => shells[shell] == scan.Gradients.Baseline ? 0 : outline.Members[shell].Length);
        if (scan.Grid.VoxelCount * scan.Grid.VoxelVolume < BrainMask.LeastVolume)
        {
            return null;
        }

        Volume Binned(int shell) => Pyramid.Binned(scan.Grid, outline.ShellMeans[shell], float.MaxValue, Pyramid.FineWidth);
        (Volume lowest, Volume weighted) = (Binned(0), Binned(main));
        var sketch = new Scan(new(lowest.Grid, [lowest.Values, weighted.Values]), new([0, shells[main].B], [Vec3.Zero, Vec3.Zero]), []);
        if (BrainMask.Find(sketch, parallel) is not { } region || region.Count > MostFilled * region.Grid.VoxelCount
            || new HeadMotion(outline, region) is var motion && !motion.PatchesOf(weighted).AreEnough)
        {
            return null;
        }

        motion.Align(main, parallel);
        return motion;
    }

    /// <summary>1 or 0 for each voxel of the scan.</summary>
    public float[] Brain()
    {
        (VoxelGrid grid, VoxelGrid coarse) = (scan.Grid, brain.Grid);
        int[] Boxes(int axis, int size, int count) =>
            [.. Enumerable.Range(0, size).Select(index => Math.Min(count - 1, index / (int)Math.Round(coarse.Spacing[axis] / grid.Spacing[axis])))];
        (int[] columns, int[] rows, int[] planes) = (Boxes(0, grid.SizeI, coarse.SizeI), Boxes(1, grid.SizeJ, coarse.SizeJ), Boxes(2, grid.SizeK, coarse.SizeK));
        var inside = new float[grid.VoxelCount];
        for (int row = 0; row < grid.SizeJ * grid.SizeK; row++)
        {
            int start = coarse.IndexOf(0, rows[row % grid.SizeJ], planes[row / grid.SizeJ]);
            for (int i = 0; i < columns.Length; i++)
            {
                inside[row * columns.Length + i] = brain.Values[start + columns[i]];
            }
        }

        return inside;
    }

    /// <summary>How far a volume's move has carried a voxel, in mm.</summary>
    public double Way(int volume, int voxel) => scan.Grid.CenterRas(voxel) - center is var point && poses[volume] is { } pose ? (pose.Move(point) - point).Length : 0;

    /// <summary>The most that a volume's move and eddy currents could darken (-1) or brighten (+1) the mean of some voxels, in log units. It is large at the brain's ends.</summary>
    public double Leeway(int volume, int[] voxels, int sign)
    {
        Pose back = poses[volume]?.Inverse ?? Pose.Still;
        var image = new Volume(scan.Grid, 1, outline.ShellMeans[Array.FindIndex(outline.Members, members => members.Contains(volume))]);
        int[] some = Rows.Spread(voxels, LeewayPoints);
        double level = some.Sum(voxel => (double)image.Values[voxel]), most = 0;
        for (int way = 0; way < 6; way++)
        {
            Vec3 shift = Vec3.Zero.With(way / 2, way % 2 == 0 ? EddyShift : -EddyShift);
            double moved = some.Sum(voxel => (double)image.At(center + shift + back.Move(scan.Grid.CenterRas(voxel) - center)));
            most = Math.Max(most, sign * Math.Log(moved / level));
        }

        return most;
    }

    /// <summary>Null for a blank volume.</summary>
    public VolumeMotion? Of(int volume)
    {
        static double[] Rounded(Vec3 vector) => Array.ConvertAll(vector.ToArray(), value => Math.Round(value, 2) + 0.0);
        return poses[volume] is { } pose ? new(Math.Round(Displacement(pose), 2), Rounded(pose.Shift), Rounded(double.RadiansToDegrees(1) * pose.Turn)) : null;
    }

    /// <summary>The root mean square over the brain, in mm.</summary>
    private double Displacement(Pose pose)
    {
        Mat3 turn = pose.Rotation + -1 * Mat3.Identity, spread = turn * moments * turn.Transposed();
        return Math.Sqrt(pose.Shift.Dot(pose.Shift) + spread.Row0.X + spread.Row1.Y + spread.Row2.Z);
    }

    private Patches PatchesOf(Volume template) => new(template, center, point => brain.At(point) > 0, VolumePatches);

    private void Align(int main, ParallelOptions parallel)
    {
        int[][] members = outline.Members;
        float[][] means = [.. members.Select((volumes, shell) => AlignWithin(volumes, outline.ShellMeans[shell], parallel))];
        Volume Sized(int shell, double width) => Pyramid.Soft(Pyramid.Binned(scan.Grid, means[shell], float.MaxValue, width));
        Patches Inner(Volume template) => new(template, center, point => brain.At(point) > Inside, ShellPatches);

        // Fluid moves the brain's edge outwards at a low b, so the edge only gives a second start, for a long move.
        Volume whole = Sized(main, Pyramid.FineWidth);
        (Patches edges, Patches broad, Patches fine) = (PatchesOf(whole), Inner(Pyramid.Detail(whole)), Inner(Pyramid.Detail(Sized(main, DetailWidth))));
        foreach (int shell in Enumerable.Range(0, members.Length).Where(shell => shell != main && members[shell].Length > 0))
        {
            Volume image = Sized(shell, Pyramid.FineWidth), detail = Pyramid.Detail(image);
            ((Pose near, double nearMatch), (Pose far, double farMatch)) = (broad.Align(detail, Pose.Still), broad.Align(detail, edges.Align(image, Pose.Still).Pose));
            (Pose between, double match) = fine.Align(Pyramid.Detail(Sized(shell, DetailWidth)), farMatch > nearMatch ? far : near);
            Array.ForEach(match >= LeastMatch ? members[shell] : [], volume => poses[volume] = poses[volume]!.After(between));
        }

        Pose[] known = [.. poses.OfType<Pose>()];
        Vec3 Median(Func<Pose, Vec3> part)
        {
            double Along(int axis) => Quantile.Of(Array.ConvertAll(known, pose => (float)part(pose)[axis]), 0.5);
            return new(Along(0), Along(1), Along(2));
        }

        Pose fromUsual = new Pose(Mat3.Rotation(Median(pose => pose.Turn)), Median(pose => pose.Shift)).Inverse;
        for (int volume = 0; volume < poses.Length; volume++)
        {
            poses[volume] = poses[volume]?.After(fromUsual);
        }
    }

    /// <summary>Returns the image that the volumes were aligned with.</summary>
    private float[] AlignWithin(int[] volumes, float[] mean, ParallelOptions parallel)
    {
        if (volumes.Length < 2)
        {
            Array.ForEach(volumes, volume => poses[volume] = Pose.Still);
            return mean;
        }

        Pyramid Sized(float[] image, float ceiling) => Pyramid.Of(scan.Grid, image, ceiling);
        Pyramid template = Sized(mean, float.MaxValue);
        (Patches coarse, Patches fine) = (PatchesOf(template.Coarse), PatchesOf(template.Fine));
        var images = new Volume[volumes.Length];
        Parallel.For(0, volumes.Length, parallel, index =>
        {
            Pyramid own = Sized(scan.Image.Volumes[volumes[index]], outline.Ceilings[volumes[index]]);
            poses[volumes[index]] = fine.Align(images[index] = own.Fine, coarse.Align(own.Coarse, Pose.Still).Pose).Pose;
        });
        if (Array.TrueForAll(volumes, volume => Displacement(poses[volume]!) <= Slight))
        {
            return mean;
        }

        // The mean of a head in two places fits neither, so the largest group that lie together makes a new one.
        int[] together = volumes.Select(one => Array.FindAll(volumes, other => Displacement(poses[other]!.After(poses[one]!.Inverse)) <= Slight)).MaxBy(group => group.Length)!;
        mean = outline.Mean(together);
        (fine, Pose back) = (PatchesOf(Sized(mean, float.MaxValue).Fine), poses[together[0]]!.Inverse);
        Parallel.For(0, volumes.Length, parallel, index => poses[volumes[index]] = fine.Align(images[index], poses[volumes[index]]!.After(back)).Pose);
        return mean;
    }
}
