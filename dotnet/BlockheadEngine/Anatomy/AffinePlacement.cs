using System.Runtime.Intrinsics;
using Blockhead.Imaging;
using MathNet.Numerics.LinearAlgebra;

namespace Blockhead.Anatomy;

/// <summary>Takes a point of the template to the head: <c>Linear * point + Offset</c>.</summary>
internal readonly record struct Affine(Mat3 Linear, Vec3 Offset)
{
    public Vec3 Apply(Vec3 point) => Linear * point + Offset;
}

/// <summary>Fits an affine map from the template to a head, on points of the template a fixed distance apart.</summary>
internal sealed class AffinePlacement
{
    /// <summary>Templates are about this much larger than the heads that they were made from.</summary>
    public const double UsualScale = 0.94;

    /// <summary>Points with less than this size, of strong fibres' 1, lie well outside the template's brain.</summary>
    private const float LeastSize = 0.01f;

    /// <summary>Heads differ more in size than in proportions.</summary>
    private const double SizeFreedom = 0.9;

    /// <summary>In mm: maps that agree this well everywhere will end in one place.</summary>
    private const double SameDistance = 5;

    private const int Unknowns = 12;

    private readonly Likeness likeness;
    private readonly (Vec3 Point, Vector256<float> Voxel)[] points;
    private readonly double pointVolume, spread;

    public AffinePlacement(Likeness likeness, VoxelGrid lattice)
    {
        (this.likeness, pointVolume) = (likeness, lattice.VoxelVolume);
        points = [.. Enumerable.Range(0, lattice.VoxelCount).Select(lattice.CenterRas).Select(point => (point, likeness.TemplateAt(point))).Where(pair => pair.Item2[FibreImage.Size] > LeastSize)];
        Center = points.Aggregate(Vec3.Zero, (sum, point) => sum + point.Voxel[FibreImage.Size] * point.Point) / points.Sum(point => point.Voxel[FibreImage.Size]);
        spread = points.Sum(point => Math.Pow((point.Point - Center).Length, 2)) / 3;
    }

    /// <summary>The middle of the template's fibres.</summary>
    public Vec3 Center { get; }

    /// <summary>
    /// The correlation of the two, for one linear part and several offsets. It counts all of the head and only what is seen of the template,
    /// so neither hiding the template nor missing the head pays.
    /// </summary>
    public double[] Correlations(Mat3 linear, IEnumerable<Vec3> offsets)
    {
        (Vec3 Point, Vector256<float> Voxel)[] turned = Array.ConvertAll(points, point => (linear * point.Point, Likeness.Turned(point.Voxel, linear)));
        double volume = pointVolume * linear.Determinant;
        return [.. offsets.Select(offset =>
        {
            double product = 0, square = 0, covered = 0;
            foreach ((Vec3 point, Vector256<float> voxel) in turned)
            {
                Pull pull = likeness.PullAt(point + offset, voxel, Compared.Everything);
                (product, square, covered) = (product + pull.Product, square + pull.TemplateSquare, covered + pull.HeadSquare);
            }

            return product > 0 && volume > 0 ? product / Math.Sqrt(square * Math.Max(covered, likeness.HeadSquare / volume)) : 0;
        })];
    }

    /// <summary>Where the starts lead, best first, and each place once.</summary>
    /// <param name="rigidity">The price of strain, in units of the data's mean stiffness.</param>
    public Affine[] Ranked(Affine[] starts, double rigidity, int steps, ParallelOptions parallel)
    {
        var ends = new (Affine Map, double Correlation)[starts.Length];
        Parallel.For(0, starts.Length, parallel, index =>
        {
            Affine map = Improve(starts[index], rigidity, steps);
            ends[index] = (map, Correlations(map.Linear, [map.Offset])[0]);
        });
        Affine[] ranked = [.. ends.OrderByDescending(end => end.Correlation).Select(end => end.Map)];
        bool IsSame(Affine one, Affine other) => points.All(point => (one.Apply(point.Point) - other.Apply(point.Point)).Length < SameDistance);
        return [.. ranked.Where((map, rank) => !ranked.Take(rank).Any(better => IsSame(better, map)))];
    }

    /// <summary>Gauss-Newton steps. Each changes the map by (1 + E) about the template's centre, and a shift.</summary>
    private Affine Improve(Affine map, double rigidity, int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            Vec3 center = map.Apply(Center);
            var normal = new Mat3[4, 4];
            var forces = new Vec3[4];
            foreach ((Vec3 point, Vector256<float> voxel) in points)
            {
                Vec3 arm = map.Apply(point) - center;
                Pull pull = likeness.PullAt(center + arm, Likeness.Turned(voxel, map.Linear), Compared.WithSlopes);
                ReadOnlySpan<double> levers = [arm.X, arm.Y, arm.Z, 1];
                for (int a = 0; a < 4 && pull.TemplateSquare > 0; a++)
                {
                    forces[a] += levers[a] * pull.Force;
                    for (int b = 0; b <= a; b++)
                    {
                        normal[a, b] += levers[a] * levers[b] * pull.Stiffness;
                    }
                }
            }

            (Mat3 change, Vec3 shift) = Solve(normal, forces, map.Linear, rigidity);
            Mat3 linear = (Mat3.Identity + change) * map.Linear;
            map = new(linear, center + shift - linear * Center);
        }

        return map;
    }

    /// <summary>Unknown 3a + r is row r of column a of E, and column 3 is the shift.</summary>
    private (Mat3 Change, Vec3 Shift) Solve(Mat3[,] normal, Vec3[] forces, Mat3 linear, double rigidity)
    {
        Matrix<double> matrix = Matrix<double>.Build.Dense(Unknowns, Unknowns, (m, n) => normal[Math.Max(m / 3, n / 3), Math.Min(m / 3, n / 3)][m % 3][n % 3]);
        double stiffness = (matrix[9, 9] + matrix[10, 10] + matrix[11, 11]) / 3 + 1e-9, price = rigidity * stiffness * spread / points.Length;

        // The price of E's symmetric part, less most of that of its trace.
        Matrix<double> prior = Matrix<double>.Build.Dense(Unknowns, Unknowns, (m, n) => Math.Max(m, n) >= 9 ? 0
            : price * ((m == n ? 0.5 : 0) + (m == n / 3 + n % 3 * 3 ? 0.5 : 0) - (m % 4 == 0 && n % 4 == 0 ? SizeFreedom / 3 : 0)));
        Mat3 strain = 0.5 / (UsualScale * UsualScale) * (linear * linear.Transposed()) + -0.5 * Mat3.Identity;
        var right = Vector<double>.Build.Dense(Unknowns, m => forces[m / 3][m % 3]) - prior * Vector<double>.Build.Dense(Unknowns, m => m < 9 ? strain[m % 3][m / 3] : 0);
        Matrix<double> damping = Matrix<double>.Build.DenseDiagonal(Unknowns, Unknowns, m => 1e-3 * stiffness * (m < 9 ? spread / points.Length : 1));
        Vector<double> x = (matrix + prior + damping).LU().Solve(right);
        Vec3 Column(int a) => new(x[3 * a], x[3 * a + 1], x[3 * a + 2]);
        return (Mat3.FromColumns(Column(0), Column(1), Column(2)), Column(3));
    }
}
