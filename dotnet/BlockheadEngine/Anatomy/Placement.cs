using System.Numerics;
using System.Runtime.Intrinsics;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Anatomy;

/// <summary>Where an atlas lies in a head, found by fitting its fibres to the head's: any pose, then affine, then smooth. Nothing is random.</summary>
/// <param name="Warp">On the template; its shifts are added to the affine map's result.</param>
/// <param name="Correlation">Of the placed template's fibre directions with the head's, from -1 to 1.</param>
/// <param name="Seen">The share of the template's fibres that lands within the field of view.</param>
internal sealed record Placement(Affine Affine, Warp Warp, double Correlation, double Seen)
{
    /// <summary>In mm: the blur and the distance between points, while poses are tried and while the best is refined.</summary>
    private const double PoseBlur = 7, PoseSpacing = 14, AffineBlur = 4, AffineSpacing = 8;

    /// <summary>No pose is more than about 25 degrees from one of so many.</summary>
    private const int Poses = 600;

    private const int OtherPoses = 7, Finalists = 4, PoseSteps = 12, AffineSteps = 15;

    /// <summary>See <see cref="AffinePlacement.Ranked"/>. While the pose is unknown, a wrong one must not fit by squeezing the template.</summary>
    private const double PoseRigidity = 3, AffineRigidity = 0.05;

    /// <summary>Sizes give the outline, which the affine map needs. For the warp they count less, since noise adds to a size and cancels out of a tensor.</summary>
    private const float FineSizeWeight = 0.35f;

    /// <summary>Keeps a step short where the head gives a node nothing to hold on to.</summary>
    private const double Damping = 1e-4;

    /// <summary>In mm: a slab may lie anywhere in the brain, so the template is slid across it.</summary>
    private static readonly double[] Slides = [0, -14, 14, -28, 28, -42, 42];

    /// <summary>Coarse to fine: the blur and the lattice's spacing in mm, and the number of steps.</summary>
    private static readonly (double Blur, double Spacing, int Steps)[] Levels = [(4, 8, 12), (2.5, 6, 10), (1.5, 4, 8)];

    /// <summary>Mostly bending, so that a mass may push tissue far, and noise cannot ripple it.</summary>
    private static readonly Smoothness Smoothness = new(Anchor: 1e-6, Stretch: 0.003, Bend: 1.2);

    /// <summary>The affine map's twelve, and three for each node that lands within a region.</summary>
    public int NumbersWithin(Func<Vec3, bool> inside) => 12 + 3 * Enumerable.Range(0, Warp.Shifts.Length).Count(node => inside(Apply(Warp.Lattice.CenterRas(node))));

    public static Placement Of(Volume head, Volume template, ParallelOptions parallel)
    {
        (head, template) = (FibreImage.Normalised(head), FibreImage.Normalised(template));
        Vec3[] extent = [.. Region.Where(template.Grid, voxel => template[voxel][FibreImage.Size] > 0.05).Voxels.Select(template.Grid.CenterRas)];
        Warp Lattice(double spacing) => Warp.Around(extent, spacing, margin: AffineSpacing);
        AffinePlacement At(double blur, double spacing) => new(new(head, template, blur, parallel), Lattice(spacing).Lattice);
        AffinePlacement coarse = At(PoseBlur, PoseSpacing);
        Affine[] finalists = coarse.Ranked(Starts(coarse, head, parallel), PoseRigidity, PoseSteps, parallel);
        Affine affine = At(AffineBlur, AffineSpacing).Ranked([.. finalists.Take(Finalists)], AffineRigidity, AffineSteps, parallel)[0];
        var placement = new Placement(affine, Lattice(AffineSpacing), Correlation: 0, Seen: 0);
        foreach ((double blur, double spacing, int steps) in Levels)
        {
            placement = placement.Refined(new(head, template, blur, parallel) { SizeWeight = FineSizeWeight }, Lattice(spacing), steps, parallel);
        }

        return placement;
    }

    public Vec3 Apply(Vec3 point) => Affine.Apply(point) + Warp.ShiftAt(point);

    /// <summary>The factor by which volumes around a point of the template grow.</summary>
    public double SwellAt(Vec3 point) => Warp.SwellAt(point, Affine.Linear);

    private static Affine[] Starts(AffinePlacement coarse, Volume head, ParallelOptions parallel)
    {
        (Vec3 center, Vec3 thinnest) = Shape(head);
        Affine[] Slid(Mat3 linear) => Array.ConvertAll(Slides, slide => new Affine(linear, center + slide * thinnest - linear * coarse.Center));
        var tried = new (Affine Map, double Correlation)[Poses];
        Parallel.For(0, Poses, parallel, pose =>
        {
            Affine[] maps = Slid(AffinePlacement.UsualScale * Rotation(pose));
            tried[pose] = maps.Zip(coarse.Correlations(maps[0].Linear, maps.Select(map => map.Offset))).MaxBy(pair => pair.Second);
        });

        // Most heads lie as their header says, so that pose starts from every slide.
        return [.. Slid(AffinePlacement.UsualScale * Mat3.Identity), .. tried.OrderByDescending(pose => pose.Correlation).Take(OtherPoses).Select(pose => pose.Map)];
    }

    /// <summary>Evenly spread turns (a super-Fibonacci spiral of quaternions; Alexa 2022).</summary>
    private static Mat3 Rotation(int pose)
    {
        const double Psi = 1.533751168755204;
        double s = pose + 0.5, inner = Math.Sqrt(s / Poses), outer = Math.Sqrt(1 - s / Poses);
        var axis = new Vec3(inner * double.SinPi(2 * s / Math.Sqrt(2)), inner * double.CosPi(2 * s / Math.Sqrt(2)), outer * double.SinPi(2 * s / Psi));
        return Mat3.Rotation(2 * Math.Acos(outer * double.CosPi(2 * s / Psi)) * axis.Unit());
    }

    /// <summary>The centre of a head's fibres, and the direction in which they spread least.</summary>
    private static (Vec3 Center, Vec3 Thinnest) Shape(Volume head)
    {
        (double total, Vec3 first, Mat3 second) = (1e-30, Vec3.Zero, default);
        foreach (int voxel in Region.Where(head.Grid, voxel => head[voxel][FibreImage.Size] > 0).Voxels)
        {
            (double size, Vec3 point) = (head[voxel][FibreImage.Size], head.Grid.CenterRas(voxel));
            (total, first, second) = (total + size, first + size * point, second + size * Mat3.Outer(point, point));
        }

        return (first / total, (second + -1 / total * Mat3.Outer(first, first)).SymmetricEigen().Vectors.Row2);
    }

    private Placement Refined(Likeness likeness, Warp warp, int steps, ParallelOptions parallel)
    {
        VoxelGrid lattice = warp.Lattice;
        Vec3[] points = [.. Enumerable.Range(0, lattice.VoxelCount).Select(lattice.CenterRas)];
        Vector256<float>[] voxels = Array.ConvertAll(points, likeness.TemplateAt);
        Array.ConvertAll(points, point => Warp.ShiftAt(point).ToSingle()).CopyTo(warp.Shifts, 0);
        int[] nodes = Region.Where(lattice, node => voxels[node][FibreImage.Size] > 0).Voxels;
        var pulls = new Pull[nodes.Length];
        var stiffness = new Matrix4x4[nodes.Length];
        void Measure(bool directionsOnly) => Threads.ForEachRun(nodes.Length, 1024, parallel, (first, end) =>
        {
            for (int n = first, node; n < end; n++)
            {
                node = nodes[n];
                pulls[n] = likeness.PullAt(Affine.Apply(points[node]) + Vec3.Of(warp.Shifts[node]), Likeness.Turned(voxels[node], Affine.Linear + warp.Gradient(node)), directionsOnly ? Compared.Directions : Compared.WithSlopes);
                Mat3 m = pulls[n].Stiffness;
                stiffness[n] = Matrix4x4.Create(new(m.Row0.ToSingle(), 0), new(m.Row1.ToSingle(), 0), new(m.Row2.ToSingle(), 0), default);
            }
        });

        void AddStiffness(Vector3[] x, Vector3[] sums)
        {
            for (int n = 0; n < nodes.Length; n++)
            {
                sums[nodes[n]] += Vector3.TransformNormal(x[nodes[n]], stiffness[n]);
            }
        }

        for (int step = 0; step < steps; step++)
        {
            Measure(directionsOnly: false);
            (Vector3[] forces, float[] diagonal) = (new Vector3[points.Length], new float[points.Length]);
            for (int n = 0; n < nodes.Length; n++)
            {
                (forces[nodes[n]], diagonal[nodes[n]]) = (pulls[n].Force.ToSingle(), (stiffness[n].M11 + stiffness[n].M22 + stiffness[n].M33) / 3);
            }

            warp.Step(forces, AddStiffness, diagonal, Smoothness, Damping);
            likeness.Contrast = (float)Math.Sqrt((pulls.Sum(pull => pull.HeadSquare) + 1e-20) / (pulls.Sum(pull => pull.TemplateSquare) + 1e-20));
        }

        Measure(directionsOnly: true);
        double correlation = pulls.Sum(pull => pull.Product) / Math.Sqrt(pulls.Sum(pull => pull.HeadSquare) * pulls.Sum(pull => pull.TemplateSquare) + 1e-20);
        double Fibres(IEnumerable<int> some) => some.Sum(node => (double)voxels[node][FibreImage.Size] * voxels[node][FibreImage.Known]);
        return new(Affine, warp, correlation, Fibres(nodes.Where((_, n) => pulls[n].TemplateSquare > 0)) / Fibres(nodes));
    }
}
