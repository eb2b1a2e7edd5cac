using Blockhead.Imaging;

namespace Blockhead.Models.Blocks;

/// <summary>
/// Starting blocks from streamlines. The lines leave a few directions in each voxel of the region, so memory does not grow
/// with their number; neighbouring voxels that share a direction then make one block.
/// </summary>
internal sealed class TractStart(Scan scan, Region region)
{
    /// <summary>The search prices blocks by the weakest it is given, so it does best from a few large ones that do not overlap.</summary>
    public const int MostBlocks = 12;

    private const double SmallestShare = 0.5, MostOverlap = 0.1;
    private const int MostDirections = 4, MostSteps = 200, MostLines = 8192;

    // How far a block reaches from its first voxel, in voxel sides.
    private const double ReachAlong = 16, ReachAcross = 6;

    private static readonly double Parallel = Math.Cos(double.DegreesToRadians(20));

    private readonly VoxelGrid grid = region.Grid;
    private readonly Mat3 toVoxel = region.Grid.VoxelToRas.Inverse();
    private readonly double side = Math.Cbrt(region.Grid.VoxelVolume);
    private readonly Dictionary<int, List<Passage>> passages = [];
    private LineSample lines = new(MostLines);
    private long points, pointsInScan;

    /// <summary>An even sample of the lines that enter the region, of bounded size.</summary>
    public IReadOnlyList<Vec3[]> Lines => lines.Lines;

    public void Add(Vec3[] line)
    {
        points += line.Length;
        pointsInScan += line.Count(point => VoxelAt(point) is not null);
        bool enters = false;
        for (int end = 1; end < line.Length; end++)
        {
            Vec3 chord = line[end] - line[end - 1];
            int steps = (int)Math.Min(MostSteps, Math.Ceiling(2 * chord.Length / side));
            for (int step = 0; step < steps; step++)
            {
                if (VoxelAt(line[end - 1] + (step + 0.5) / steps * chord) is { } voxel && region.Contains(voxel))
                {
                    Pass(voxel, chord / steps);
                    enters = true;
                }
            }
        }

        if (enters)
        {
            lines.Add(line);
        }
    }

    /// <summary>The largest first. Warnings begin with <paramref name="name"/>.</summary>
    public IReadOnlyList<Block> Blocks(string name, ICollection<string> warnings)
    {
        HashSet<Passage> taken = [];
        List<Passage>[] groups = [.. passages.Values.SelectMany(here => here).OrderByDescending(passage => passage.Sum.Length)
            .Where(taken.Add).Select(first => Gather(first, taken)).OrderByDescending(group => group.Count)];
        List<Block> blocks = [];
        bool IsCovered(Passage passage) => blocks.Exists(block => Vec3.Max((block.Axes * (grid.CenterRas(passage.Voxel) - block.Center)).Abs(), block.Size / 2) == block.Size / 2);
        foreach (List<Passage> group in groups.TakeWhile(group => blocks.Count < MostBlocks && group.Count >= SmallestShare * groups[0].Count))
        {
            if (group.Count(IsCovered) <= MostOverlap * group.Count && Enclose(group) is { } block)
            {
                blocks.Add(block);
            }
        }

        const string Advice = "Check that the two belong together, and that a VTK file in LPS is marked SPACE=LPS.";
        string? fault = points == 0 ? "the file holds no streamlines."
            : pointsInScan == 0 ? $"the streamlines miss the scan. {Advice}"
            : 2 * pointsInScan < points ? $"{100 - 100.0 * pointsInScan / points:F0}% of the streamlines' points miss the scan. {Advice}"
            : blocks.Count == 0 ? "the streamlines miss the region, or the scan has no signal along them."
            : null;
        if (fault is not null)
        {
            warnings.Add($"{name}: {fault}{(blocks.Count == 0 ? " The fit starts without them." : "")}");
        }

        lines = blocks.Count == 0 ? new(MostLines) : lines;
        return blocks;
    }

    private int? VoxelAt(Vec3 ras)
    {
        Vec3 at = toVoxel * (ras - grid.OriginRas);
        (int i, int j, int k) = ((int)Math.Round(at.X), (int)Math.Round(at.Y), (int)Math.Round(at.Z));
        return at.IsFinite && grid.Contains(i, j, k) ? grid.IndexOf(i, j, k) : null;
    }

    private void Pass(int voxel, Vec3 step)
    {
        List<Passage> here = passages.TryGetValue(voxel, out List<Passage>? known) ? known : passages[voxel] = [];
        if (here.Find(passage => passage.IsAlong(step)) is { } same)
        {
            same.Sum += Math.Sign(same.Sum.Dot(step)) * step;
        }
        else if (here.Count < MostDirections)
        {
            here.Add(new(voxel) { Sum = step });
        }
    }

    /// <summary>The free passages that are joined to the first, near it and parallel to it.</summary>
    private List<Passage> Gather(Passage first, HashSet<Passage> taken)
    {
        (Vec3 start, Vec3 axis) = (grid.CenterRas(first.Voxel), first.Sum.Unit());
        List<Passage> group = [first];
        for (int next = 0; next < group.Count; next++)
        {
            (int i, int j, int k) = grid.Locate(group[next].Voxel);
            for (int neighbour = 0; neighbour < 27; neighbour++)
            {
                (int x, int y, int z) = (i + neighbour % 3 - 1, j + neighbour / 3 % 3 - 1, k + neighbour / 9 - 1);
                Vec3 offset = (grid.ToRas(new(x, y, z)) - start) / side;
                if (grid.Contains(x, y, z) && Math.Abs(offset.Dot(axis)) <= ReachAlong && offset.Cross(axis).Length <= ReachAcross
                    && passages.TryGetValue(grid.IndexOf(x, y, z), out List<Passage>? here))
                {
                    group.AddRange(here.Where(passage => passage.IsAlong(axis) && taken.Add(passage)));
                }
            }
        }

        return group;
    }

    /// <summary>The cuboid with the group's mean and spread: a uniform side of length L has variance L²/12.</summary>
    private Block? Enclose(List<Passage> group)
    {
        double total = group.Sum(passage => passage.Sum.Length);
        Mat3 Mean(Func<Passage, Vec3> of) => group.Aggregate(default(Mat3), (sum, passage) => sum + passage.Sum.Length / total * Mat3.Outer(of(passage), of(passage)));
        Vec3 center = group.Aggregate(Vec3.Zero, (sum, passage) => sum + passage.Sum.Length / total * grid.CenterRas(passage.Voxel));
        Vec3 fibre = Mean(passage => passage.Sum.Unit()).SymmetricEigen().Vectors.Row0;
        Mat3 spread = Mean(passage => grid.CenterRas(passage.Voxel) - center), across = Mat3.Identity + -1 * Mat3.Outer(fibre, fibre);
        var axes = Mat3.Frame(fibre, (across * spread * across).SymmetricEigen().Vectors.Row0);
        double Side(int axis) => Math.Max(side, Math.Sqrt(12 * Math.Abs(axes[axis].Dot(spread * axes[axis]))));
        return GuessTissue(group, fibre) is { } tissue ? new(center, axes, new(Side(0), Side(1), Side(2)), tissue) : null;
    }

    /// <summary>Least squares for log S = log S0 - b·radial - b·excess·cos² on the group's median signal; null where it has none.</summary>
    private Tissue? GuessTissue(List<Passage> group, Vec3 fibre)
    {
        // With b in ms/µm², a weak pull to a typical radial diffusivity settles a table that has one shell and no b=0.
        const double Pull = 1e-3, Typical = 0.5;
        (Mat3 normal, Vec3 right) = (Mat3.Diagonal(0, Pull, Pull), new(0, Pull * Typical, 0));
        foreach ((int volume, float[] samples) in scan.Image.Volumes.Index())
        {
            (double b, Vec3 gradient) = (scan.Gradients.BValues[volume], scan.Gradients.DirectionsRas[volume]);
            float[] values = [.. group.Select(passage => samples[passage.Voxel]).Where(value => value > 0 && float.IsFinite(value)).Order()];
            if (values.Length > 0 && (b <= GradientTable.UnweightedLimit || gradient != Vec3.Zero))
            {
                var row = new Vec3(1, -b / 1000, -b / 1000 * Math.Pow(fibre.Dot(gradient), 2));
                (normal, right) = (normal + Mat3.Outer(row, row), right + Math.Log(values[values.Length / 2]) * row);
            }
        }

        Vec3 fitted = normal.Inverse() * right;
        double s0 = Math.Exp(fitted.X), radial = Math.Clamp(fitted.Y, 0.05, 3) / 1000, excess = Math.Clamp(fitted.Z, 0.05, 3) / 1000;
        return fitted.IsFinite && s0 is > 0 and < float.MaxValue ? Tissue.FromDiffusivities(s0, radial + excess, radial) : null;
    }

    /// <summary>The lines that cross one voxel in one direction.</summary>
    private sealed class Passage(int voxel)
    {
        public int Voxel => voxel;

        /// <summary>Their steps, turned the same way and added, in mm.</summary>
        public Vec3 Sum { get; set; }

        public bool IsAlong(Vec3 direction) => Math.Abs(Sum.Dot(direction)) >= Parallel * Sum.Length * direction.Length;
    }
}
