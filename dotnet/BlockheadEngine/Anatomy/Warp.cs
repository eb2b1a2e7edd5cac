using System.Numerics;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Anatomy;

/// <summary>What a warp pays, for each mm³: for its squared shift, for its squared gradient, and for its squared Laplacian.</summary>
internal readonly record struct Smoothness(double Anchor, double Stretch, double Bend);

/// <summary>A smooth field of shifts in mm, held at the nodes of a cubic lattice and interpolated between them.</summary>
internal sealed class Warp(VoxelGrid lattice)
{
    /// <summary>Of conjugate gradients in a step. The next step makes up for what is left.</summary>
    private const int Iterations = 20;

    /// <summary>In nodes. From one node to the next, a change of volume is mostly noise.</summary>
    private const double SwellReach = 2.5;

    private readonly Mat3 rasToNode = lattice.VoxelToRas.Inverse();

    public VoxelGrid Lattice => lattice;

    public Vector3[] Shifts { get; } = new Vector3[lattice.VoxelCount];

    /// <summary>No shift anywhere, on a lattice that holds the points with a margin.</summary>
    public static Warp Around(IEnumerable<Vec3> points, double spacing, double margin) => new(new VoxelGrid(1, 1, 1, spacing * Mat3.Identity, Vec3.Zero).Around(points, margin));

    public static Vector3 Gather(Vector3[] shifts, in Corners corners)
    {
        Vector3 sum = default;
        for (int corner = 0; corner < Corners.Count; corner++)
        {
            sum += corners.Weights[corner] * shifts[corners.Voxels[corner]];
        }

        return sum;
    }

    public Corners CornersOf(Vec3 ras) => Corners.Within(lattice, rasToNode * (ras - lattice.OriginRas));

    public Vec3 ShiftAt(Vec3 ras) => Vec3.Of(Gather(Shifts, CornersOf(ras)));

    /// <summary>The derivative of the shift at a node.</summary>
    public Mat3 Gradient(int node)
    {
        (int i, int j, int k) = lattice.Locate(node);
        Vec3 Along(int index, int size, int stride)
        {
            (int back, int ahead) = (Math.Min(index, 1), Math.Min(size - 1 - index, 1));
            return Vec3.Of(Shifts[node + ahead * stride] - Shifts[node - back * stride]) / (back + ahead);
        }

        return Mat3.FromColumns(Along(i, lattice.SizeI, 1), Along(j, lattice.SizeJ, lattice.SizeI), Along(k, lattice.SizeK, lattice.SizeI * lattice.SizeJ)) * rasToNode;
    }

    /// <summary>The factor by which volumes around a point grow, under a linear map plus these shifts. Zero where they fold.</summary>
    public double SwellAt(Vec3 ras, Mat3 linear)
    {
        Vec3 at = rasToNode * (ras - lattice.OriginRas), last = new(lattice.SizeI - 1, lattice.SizeJ - 1, lattice.SizeK - 1);
        Vec3 Along(int axis)
        {
            Vec3 Shift(double nodes) => Vec3.Of(Gather(Shifts, Corners.Within(lattice, at + nodes * Mat3.Identity[axis])));
            (double back, double ahead) = (Math.Clamp(at[axis], 0, SwellReach), Math.Clamp(last[axis] - at[axis], 0, SwellReach));
            return (Shift(ahead) - Shift(-back)) / (back + ahead);
        }

        return Math.Max(0, (linear + Mat3.FromColumns(Along(0), Along(1), Along(2)) * rasToNode).Determinant);
    }

    /// <summary>One Gauss-Newton step, by conjugate gradients. The data's terms are for each mm³, as the smoothness's are.</summary>
    /// <param name="forces">The data's downhill gradient at each node. It is overwritten.</param>
    /// <param name="addStiffness">Adds the data's matrix times its first argument to its second.</param>
    /// <param name="diagonal">About the size of that matrix at each node.</param>
    /// <param name="damping">Shortens the step, and leaves the optimum where it is.</param>
    public void Step(Vector3[] forces, Action<Vector3[], Vector3[]> addStiffness, float[] diagonal, Smoothness smoothness, double damping)
    {
        double square = Math.Pow(lattice.Spacing.X, 2);
        (float anchor, float stretch, float bend) = ((float)smoothness.Anchor, (float)(smoothness.Stretch / square), (float)(smoothness.Bend / (square * square)));
        Vector3[] residual = forces, direction = new Vector3[Shifts.Length], image = new Vector3[Shifts.Length], once = new Vector3[Shifts.Length];
        void Prior(Vector3[] x, float self)
        {
            Laplacian(x, once);
            Laplacian(once, image);
            for (int node = 0; node < x.Length; node++)
            {
                image[node] = self * x[node] + stretch * once[node] + bend * image[node];
            }
        }

        Prior(Shifts, anchor);
        float[] scales = Array.ConvertAll(diagonal, entry => 1 / (entry + anchor + (float)damping + 6 * stretch + 42 * bend));
        double size = 0;
        for (int node = 0; node < Shifts.Length; node++)
        {
            direction[node] = scales[node] * (residual[node] -= image[node]);
            size += Vector3.Dot(direction[node], residual[node]);
        }

        for (int iteration = 0; iteration < Iterations && size > 1e-20; iteration++)
        {
            Prior(direction, anchor + (float)damping);
            addStiffness(direction, image);
            double curvature = 0, next = 0;
            for (int node = 0; node < Shifts.Length; node++)
            {
                curvature += Vector3.Dot(direction[node], image[node]);
            }

            float length = (float)(size / curvature);
            for (int node = 0; node < Shifts.Length; node++)
            {
                Shifts[node] += length * direction[node];
                next += scales[node] * (residual[node] -= length * image[node]).LengthSquared();
            }

            float kept = (float)(next / size);
            for (int node = 0; node < Shifts.Length; node++)
            {
                direction[node] = scales[node] * residual[node] + kept * direction[node];
            }

            size = next;
        }
    }

    /// <summary>The sum of a node's differences from its neighbours.</summary>
    private void Laplacian(Vector3[] x, Vector3[] result)
    {
        (int sizeI, int sizeJ, int sizeK) = (lattice.SizeI, lattice.SizeJ, lattice.SizeK);
        for (int k = 0; k < sizeK; k++)
        {
            for (int j = 0; j < sizeJ; j++)
            {
                ReadOnlySpan<Vector3> Row(int atJ, int atK) => x.AsSpan(lattice.IndexOf(0, Math.Clamp(atJ, 0, sizeJ - 1), Math.Clamp(atK, 0, sizeK - 1)), sizeI);
                ReadOnlySpan<Vector3> row = Row(j, k), behind = Row(j - 1, k), ahead = Row(j + 1, k), below = Row(j, k - 1), above = Row(j, k + 1);
                Span<Vector3> to = result.AsSpan(lattice.IndexOf(0, j, k), sizeI);
                for (int i = 0; i < to.Length; i++)
                {
                    to[i] = 6 * row[i] - (row[Math.Max(i - 1, 0)] + row[Math.Min(i + 1, sizeI - 1)]) - (behind[i] + ahead[i]) - (below[i] + above[i]);
                }
            }
        }
    }
}
