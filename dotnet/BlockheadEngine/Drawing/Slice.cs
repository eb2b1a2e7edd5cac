using Blockhead.Imaging;

namespace Blockhead.Drawing;

/// <summary>One of the grid's axes, as a picture shows it.</summary>
/// <param name="Axis">0, 1 or 2 for i, j or k.</param>
/// <param name="First">The voxel index of the picture's first column or row.</param>
/// <param name="Step">+1 or -1: the change of that index from one pixel to the next.</param>
/// <param name="Letters">The directions at the start and at the end, such as "RL".</param>
internal sealed record SliceAxis(int Axis, int First, int Step, int Count, double Spacing, string Letters)
{
    public double Millimetres => Count * Spacing;

    /// <summary>From the picture's edge.</summary>
    public double MillimetresTo(Vec3 voxel) => ((voxel[Axis] - First) * Step + 0.5) * Spacing;
}

/// <summary>A plane of the scan's own voxels around a region, turned and mirrored to the radiological convention, and never resampled.</summary>
/// <param name="Normal">The grid's axis that is constant, at <paramref name="Index"/>.</param>
internal sealed record Slice(VoxelGrid Grid, string Caption, int Normal, int Index, SliceAxis Across, SliceAxis Down)
{
    private const int Margin = 3, SlabSlices = 3;

    /// <summary>A region thinner than this share of its length is a slab, whose side views would be slivers.</summary>
    private const double SlabShare = 0.2;

    private const double ObliqueDegrees = 1;

    private static readonly string[] Names = ["Sagittal", "Coronal", "Axial"], FallingLetters = ["RL", "AP", "SI"];

    private readonly Mat3 rasToVoxel = Grid.VoxelToRas.Inverse();

    /// <summary>The fullest axial, coronal and sagittal planes of a region, or up to three parallel ones of a slab.</summary>
    /// <param name="focus">Parts to show. If there are any, the planes are those that show them best, and the region only frames them.</param>
    /// <param name="headAxes">By rows: the head's own right, front and top in RAS, where they are known. Names and letters then follow the head.</param>
    public static Slice[] Through(Region region, IEnumerable<Region>? focus = null, Mat3? headAxes = null)
    {
        VoxelGrid grid = region.Grid;
        Mat3 voxelToHead = (headAxes ?? Mat3.Identity) * grid.VoxelToRas;
        int[][] counts = CountsByPlane(region);
        int[][][] parts = focus?.Where(part => part.Count > 0).Select(CountsByPlane).ToArray() is [_, ..] some ? some : [counts];

        // By the root, a little of many parts is worth more than much of one.
        var focused = Array.ConvertAll(counts, planes => new double[planes.Length]);
        foreach (int[][] part in parts)
        {
            double total = part[0].Sum();
            for (int axis = 0; axis < 3; axis++)
            {
                for (int index = 0; index < part[axis].Length; index++)
                {
                    focused[axis][index] += Math.Sqrt(part[axis][index] / total);
                }
            }
        }

        int[] axisOf = NearestAxes(voxelToHead);
        int[] Occupied(int world) => [.. Enumerable.Range(0, counts[axisOf[world]].Length).Where(index => counts[axisOf[world]][index] + focused[axisOf[world]][index] > 0)];
        Vec3 StepRas(int world) => voxelToHead.Column(axisOf[world]);
        double Extent(int world) => (Occupied(world)[^1] - Occupied(world)[0] + 1) * StepRas(world).Length;

        // Rightwards and downwards, a radiological picture runs against R, A and S.
        SliceAxis Falling(int world)
        {
            int low = Math.Max(Occupied(world)[0] - Margin, 0), high = Math.Min(Occupied(world)[^1] + Margin, counts[axisOf[world]].Length - 1);
            bool rises = StepRas(world)[world] > 0;
            return new(axisOf[world], rises ? high : low, rises ? -1 : 1, high - low + 1, StepRas(world).Length, FallingLetters[world]);
        }

        Slice At(int world, int index)
        {
            (int across, int down) = (world == 0 ? 1 : 0, world == 2 ? 1 : 2);
            double tilt = double.RadiansToDegrees(Math.Acos(Math.Min(1, Math.Abs(StepRas(across).Cross(StepRas(down)).Unit()[world]))));
            string caption = $"{Names[world]}, {"ijk"[axisOf[world]]} = {index}{(tilt >= ObliqueDegrees ? $" ({tilt:F0}° oblique)" : "")}";
            return new(grid, caption, axisOf[world], index, Falling(across), Falling(down));
        }

        int Fullest(int world)
        {
            int[] tied = Array.FindAll(Occupied(world), index => focused[axisOf[world]][index] == focused[axisOf[world]].Max());
            return tied[tied.Length / 2];
        }

        int[] worlds = [2, 1, 0];
        int thinnest = worlds.MinBy(Extent);
        int[] layers = Array.FindAll(Occupied(thinnest), index => focused[axisOf[thinnest]][index] > 0);
        return Extent(thinnest) < SlabShare * worlds.Max(Extent)
            ? [.. Enumerable.Range(0, SlabSlices).Select(n => layers[(2 * n + 1) * layers.Length / (2 * SlabSlices)]).Distinct().Select(index => At(thinnest, index))]
            : [.. worlds.Select(world => At(world, Fullest(world)))];
    }

    /// <summary>The index into a volume of a pixel's voxel.</summary>
    public int VoxelAt(int column, int row)
    {
        Span<int> voxel = stackalloc int[3];
        (voxel[Normal], voxel[Across.Axis], voxel[Down.Axis]) = (Index, Across.First + Across.Step * column, Down.First + Down.Step * row);
        return Grid.IndexOf(voxel[0], voxel[1], voxel[2]);
    }

    /// <summary>X and Y are millimetres from the picture's top left corner, and Z is voxels off its plane.</summary>
    public Vec3 Place(Vec3 ras)
    {
        Vec3 voxel = rasToVoxel * (ras - Grid.OriginRas);
        return new(Across.MillimetresTo(voxel), Down.MillimetresTo(voxel), voxel[Normal] - Index);
    }

    private static int[][] CountsByPlane(Region region)
    {
        int[][] counts = [new int[region.Grid.SizeI], new int[region.Grid.SizeJ], new int[region.Grid.SizeK]];
        foreach (int voxel in region.Voxels)
        {
            (int i, int j, int k) = region.Grid.Locate(voxel);
            counts[0][i]++;
            counts[1][j]++;
            counts[2][k]++;
        }

        return counts;
    }

    /// <summary>The grid's axes that run most nearly along R, A and S.</summary>
    private static int[] NearestAxes(Mat3 voxelToHead)
    {
        int[][] orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        return orders.MaxBy(order => Enumerable.Range(0, 3).Sum(world => Math.Abs(voxelToHead.Column(order[world]).Unit()[world])))!;
    }
}
