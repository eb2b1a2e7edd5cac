using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Screening;

/// <summary>
/// Small cubes of a template, by which another image is aligned with it. Each is matched by its own correlation, of either sign,
/// so neither a gain nor another contrast matters, and those that match badly, as in a lost slice, count for little.
/// </summary>
internal sealed class Patches
{
    private const int Points = 27, FewestPatches = 40, MostSteps = 20;

    /// <summary>Added to the share of a patch that is unexplained, so that no few patches outweigh the rest.</summary>
    private const double Doubt = 0.05;

    /// <summary>Of a voxel: a step this short is the last.</summary>
    private const double Settled = 0.02;

    /// <summary>In mm: where a turn is compared with a shift.</summary>
    private const double Radius = 50;

    private readonly Patch[] patches;
    private readonly Vec3 center;

    /// <param name="inBrain">Takes a point in RAS mm.</param>
    public Patches(Volume template, Vec3 center, Func<Vec3, bool> inBrain, int most)
    {
        this.center = center;
        VoxelGrid grid = template.Grid;
        List<int> middles = [];
        for (int k = 2; k < grid.SizeK - 2; k++)
        {
            for (int j = 2 + k % 2; j < grid.SizeJ - 2; j += 2)
            {
                for (int i = 2 + k % 2; i < grid.SizeI - 2; i += 2)
                {
                    if (inBrain(grid.ToRas(new(i, j, k))))
                    {
                        middles.Add(grid.IndexOf(i, j, k));
                    }
                }
            }
        }

        patches = Array.ConvertAll(Rows.Spread([.. middles], most), middle => new Patch(template, middle, center));
    }

    public bool AreEnough => patches.Length >= FewestPatches;

    /// <summary>Gauss-Newton steps towards the move that takes the template's points to the image's. The two share a grid.</summary>
    /// <returns>With the mean information that a patch shares with the image.</returns>
    public (Pose Pose, double Match) Align(Volume image, Pose pose)
    {
        double match = 0;
        for (int step = 0; step < MostSteps && Step(image, pose) is var (shift, turn, shared); step++)
        {
            (pose, match) = (pose.After(new Pose(Mat3.Rotation(turn), shift).Inverse), shared);
            if (shift.Length + Radius * turn.Length < Settled * image.Grid.Spacing.X)
            {
                break;
            }
        }

        return (pose, match);
    }

    /// <summary>Takes out the mean, and returns one over the length of what is left, or zero.</summary>
    private static double Center(Span<double> values)
    {
        double mean = 0, squares = 0;
        foreach (double value in values)
        {
            mean += value / Points;
        }

        foreach (ref double value in values)
        {
            value -= mean;
            squares += value * value;
        }

        return squares > Subspace.Negligible * mean * mean ? 1 / Math.Sqrt(squares) : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Vec3 Shift, Vec3 Turn, double Match)? Step(Volume image, Pose pose)
    {
        (Mat3 shifts, Mat3 mixed, Mat3 turns, Vec3 byShift, Vec3 byTurn, int used) = (default, default, default, default, default, 0);
        Mat3 toVoxel = image.RasToVoxel * pose.Rotation;
        Vec3 origin = image.ToVoxel(center + pose.Shift);
        double match = 0;
        Span<double> values = stackalloc double[Points];
        foreach (Patch patch in patches)
        {
            if (!patch.Sample(image, toVoxel, origin, values))
            {
                continue;
            }

            (double scale, double correlation, Vec3 shift, Vec3 turn) = (Center(values), 0, default, default);
            for (int point = 0; point < Points; point++)
            {
                double value = scale * values[point];
                correlation += value * patch.Values[point];
                shift += value * patch.ByShift[point];
                turn += value * patch.ByTurn[point];
            }

            double unexplained = 1 - correlation * correlation + Doubt, weight = correlation / unexplained, stiffness = weight * correlation;
            match -= Math.Log(unexplained);
            (byShift, byTurn, used) = (byShift + weight * shift, byTurn + weight * turn, used + 1);
            (shifts, mixed, turns) = (shifts + stiffness * patch.Shifts, mixed + stiffness * patch.Mixed, turns + stiffness * patch.Turns);
        }

        // The six equations, by eliminating the shift.
        Mat3 loose = shifts.Inverse(), coupling = mixed.Transposed() * loose;
        Vec3 bestTurn = (turns + -1 * (coupling * mixed)).Inverse() * (byTurn - coupling * byShift), bestShift = loose * (byShift - mixed * bestTurn);
        return used >= FewestPatches && bestShift.IsFinite && bestTurn.IsFinite ? (bestShift, bestTurn, match / used) : null;
    }

    /// <summary>The template's values, of mean 0 and length 1, their slopes by a move, and the slopes' products.</summary>
    private sealed class Patch
    {
        private readonly Vec3[] places = new Vec3[Points];

        public Patch(Volume template, int middle, Vec3 center)
        {
            (VoxelGrid grid, float[] image) = (template.Grid, template.Values);
            (int row, int plane) = (grid.SizeI, grid.SizeI * grid.SizeJ);
            for (int point = 0; point < Points; point++)
            {
                int at = middle + (point % 3 - 1) + (point / 3 % 3 - 1) * row + (point / 9 - 1) * plane;
                (places[point], Values[point]) = (grid.CenterRas(at) - center, image[at]);
                ByShift[point] = template.RasToVoxel.Combine(new Vec3(image[at + 1] - image[at - 1], image[at + row] - image[at - row], image[at + plane] - image[at - plane]) / 2);
                ByTurn[point] = places[point].Cross(ByShift[point]);
            }

            double scale = Center(Values);
            for (int point = 0; point < Points; point++)
            {
                Values[point] *= scale;
            }

            Normalize(ByShift, scale);
            Normalize(ByTurn, scale);
            for (int point = 0; point < Points; point++)
            {
                Shifts += Mat3.Outer(ByShift[point], ByShift[point]);
                Mixed += Mat3.Outer(ByShift[point], ByTurn[point]);
                Turns += Mat3.Outer(ByTurn[point], ByTurn[point]);
            }
        }

        public double[] Values { get; } = new double[Points];

        public Vec3[] ByShift { get; } = new Vec3[Points];

        public Vec3[] ByTurn { get; } = new Vec3[Points];

        public Mat3 Shifts { get; }

        public Mat3 Mixed { get; }

        public Mat3 Turns { get; }

        /// <summary>False where it has left the image.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public bool Sample(Volume image, in Mat3 toVoxel, Vec3 origin, Span<double> values)
        {
            (VoxelGrid grid, float[] samples) = (image.Grid, image.Values);
            (int row, int plane) = (grid.SizeI, grid.SizeI * grid.SizeJ);
            for (int point = 0; point < Points; point++)
            {
                Vec3 at = toVoxel * places[point] + origin;
                if (!(at.X >= 0 && at.Y >= 0 && at.Z >= 0 && at.X < grid.SizeI - 1 && at.Y < grid.SizeJ - 1 && at.Z < grid.SizeK - 1))
                {
                    return false;
                }

                // Trilinear, without the care for edges that makes Volume.At several times slower.
                (int i, int j, int k) = (double.ConvertToIntegerNative<int>(at.X), double.ConvertToIntegerNative<int>(at.Y), double.ConvertToIntegerNative<int>(at.Z));
                (int low, float x, float y) = (i + j * row + k * plane, (float)(at.X - i), (float)(at.Y - j));
                int high = low + plane;
                values[point] = float.Lerp(
                    float.Lerp(float.Lerp(samples[low], samples[low + 1], x), float.Lerp(samples[low + row], samples[low + row + 1], x), y),
                    float.Lerp(float.Lerp(samples[high], samples[high + 1], x), float.Lerp(samples[high + row], samples[high + row + 1], x), y),
                    (float)(at.Z - k));
            }

            return true;
        }

        /// <summary>Drops what a change of the patch's brightness or contrast would explain as well.</summary>
        private void Normalize(Vec3[] slopes, double scale)
        {
            (Vec3 mean, Vec3 along) = (Vec3.Zero, Vec3.Zero);
            for (int point = 0; point < Points; point++)
            {
                (mean, along) = (mean + slopes[point] / Points, along + Values[point] * slopes[point]);
            }

            for (int point = 0; point < Points; point++)
            {
                slopes[point] = scale * (slopes[point] - mean - Values[point] * along);
            }
        }
    }
}
