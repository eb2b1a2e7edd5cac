using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Imaging;
using MathNet.Numerics.LinearAlgebra;
using static Blockhead.Compute.Wide;

namespace Blockhead.Anatomy;

/// <summary>
/// How much of each voxel's weighted signal comes from fibres along each of 64 axes, over the gain. The amounts are not negative, and every
/// shell has a free isotropic part. The fibre's own signal is fixed, not estimated, so that an amount means the same in every head.
/// </summary>
internal sealed class FibreSpread
{
    /// <summary>A fibre's radial diffusivity, and its axial less that, in mm²/s.</summary>
    private const double Radial = 0.3e-3, Excess = 1.4e-3;

    /// <summary>The price of squared amounts, over the largest eigenvalue of the normal matrix. It keeps lobes smooth, and steady under noise.</summary>
    private static readonly double Ridge = Knob.Of("ridge", 4e-4);

    private const int Groups = 4;
    private static readonly int Iterations = (int)Knob.Of("admm", 30);

    /// <summary>An axis counts by half at this angle in degrees from a heading: when the heading is steered, and when amounts are summed.</summary>
    private static readonly double SteeringAngle = Knob.Of("steer", 25), OwnAngle = Knob.Of("own", 32);

    private static readonly Vec3[] Axes = new Hemisphere(5).Directions;
    private static readonly WideVec3[] WideAxes = [.. Axes.Chunk(Count).Select(Packed)];
    private static readonly float Steepness = (float)(Math.Log(2) / Math.Pow(double.SinPi(SteeringAngle / 180), 2)), OwnSquare = (float)Math.Pow(double.CosPi(OwnAngle / 180), 2);

    private readonly Head head;
    private readonly AlignedLanes amounts;

    public FibreSpread(Head head, ParallelOptions parallel)
    {
        this.head = head;
        GradientTable table = head.Gradients;
        static double Signal(double b, double cosine) => Math.Exp(-b * (Radial + Excess * cosine * cosine));
        double meanSignal = table.WeightedVolumes.Average(volume => Axes.Average(axis => Signal(table.BValues[volume], axis.Z)));
        Matrix<double> kernel = Matrix<double>.Build.DenseOfColumnArrays(Axes.Select(axis => table.LessShellMeans((b, g) => Signal(b, g.Dot(axis)) / meanSignal)));
        Matrix<double> normal = kernel.TransposeThisAndMultiply(kernel);

        // ADMM: x = (N + ridge + ρ)⁻¹ (Kᵀy + ρ(z - u)), z = max(x + u, 0), u += x - z. It converges fastest with ρ between the ridge and N.
        double largest = normal.L2Norm(), rho = Knob.Of("rho", 0.5) * Math.Sqrt(Ridge) * largest;
        Matrix<double> inverse = (normal + (Ridge * largest + rho) * Matrix<double>.Build.DenseIdentity(Axes.Length)).Inverse(), ofSamples = inverse.TransposeAndMultiply(kernel);
        WideMatrix start = new(Axes.Length, table.Count, (row, column) => ofSamples[row, column]), step = new(Axes.Length, Axes.Length, (row, column) => rho * inverse[row, column]);
        amounts = new(head.Region.Count * Groups);
        LaneRows.ForEachGroup(head.Region.Count, table.Count + 4 * Axes.Length, parallel, (firstRow, scratch) =>
        {
            Span<Lanes> samples = scratch.Span[^table.Count..], fixedPart = scratch.Row(0, Axes.Length), sum = scratch.Row(1, Axes.Length), size = scratch.Row(2, Axes.Length), x = scratch.Row(3, Axes.Length);
            LaneRows.LoadGroup(head.Samples, firstRow, samples);
            start.Multiply(samples, fixedPart);
            fixedPart.CopyTo(sum);

            // With sum = x + u: z is its positive part, u its negative part, and z - u its size.
            for (int iteration = 0; iteration < Iterations; iteration++)
            {
                for (int axis = 0; axis < sum.Length; axis++)
                {
                    size[axis] = Abs(sum[axis]);
                }

                step.Multiply(size, x);
                for (int axis = 0; axis < sum.Length; axis++)
                {
                    sum[axis] = fixedPart[axis] + x[axis] + Min(sum[axis], Lanes.Zero);
                }
            }

            for (int lane = 0; lane < Math.Min(Count, head.Region.Count - firstRow); lane++)
            {
                for (int axis = 0; axis < sum.Length; axis++)
                {
                    Lane(ref amounts[(firstRow + lane) * Groups + axis / Count], axis % Count) = Math.Max(Lane(ref sum[axis], lane), 0) / head.Gain[firstRow + lane];
                }
            }
        });
    }

    /// <summary>The amount of a voxel's fibres that run this way.</summary>
    public float Along(int row, Vec3 direction)
    {
        // The window falls from 0.9 to 0.1 over about 20 degrees.
        const float Sharpness = 14;
        Lanes sum = Lanes.Zero;
        for (int group = 0; group < Groups; group++)
        {
            Lanes cosine = WideAxes[group].Dot(direction.ToSingle());
            sum += amounts[row * Groups + group] / (Exp((OwnSquare - cosine * cosine) * Sharpness) + 1f);
        }

        return Sum(sum);
    }

    /// <summary>The lobe nearest a unit heading at a point, turned the heading's way and as long as its amount. Zero outside the tissue.</summary>
    [SkipLocalsInit]
    public Vec3 Lobe(Vec3 ras, Vec3 heading, int steps)
    {
        Span<Lanes> here = stackalloc Lanes[Groups];
        here.Clear();
        var corners = new Corners(head.Grid, head.ToVoxel(ras));
        for (int corner = 0; corner < Corners.Count; corner++)
        {
            for (int group = 0, row = head.RowOf[corners.Voxels[corner]]; group < Groups && row >= 0; group++)
            {
                here[group] = MulAdd(amounts[row * Groups + group], Of(corners.Weights[corner]), here[group]);
            }
        }

        return Climb(here, heading, steps);
    }

    /// <summary>Up to three lobes of each voxel.</summary>
    public PeaksMap Peaks(ParallelOptions parallel)
    {
        const int MostPeaks = 3, Steps = 4;
        var peaks = new PeaksMap(head.Region, MostPeaks);
        Parallel.For(0, head.Region.Count, parallel, row =>
        {
            Span<Lanes> left = stackalloc Lanes[Groups];
            amounts.Row(row, Groups).CopyTo(left);
            for (int peak = 0; peak < MostPeaks; peak++)
            {
                int tallest = 0;
                for (int axis = 1; axis < Axes.Length; axis++)
                {
                    tallest = Lane(ref left[axis / Count], axis % Count) > Lane(ref left[tallest / Count], tallest % Count) ? axis : tallest;
                }

                Vec3 lobe = Climb(left, Axes[tallest], Steps);
                peaks.Add(row, lobe);
                for (int group = 0; group < Groups; group++)
                {
                    Lanes cosine = WideAxes[group].Dot(lobe.Unit().ToSingle());
                    left[group] = IfGreater(cosine * cosine, Of(OwnSquare), Lanes.Zero, left[group]);
                }
            }
        });
        return peaks;
    }

    /// <summary>Mean shift.</summary>
    private static Vec3 Climb(ReadOnlySpan<Lanes> amounts, Vec3 heading, int steps)
    {
        Vec3 lobe = heading;
        for (int step = 0; step < steps; step++)
        {
            System.Numerics.Vector3 unit = lobe.Unit().ToSingle();
            Lanes x = Lanes.Zero, y = Lanes.Zero, z = Lanes.Zero;
            for (int group = 0; group < Groups; group++)
            {
                ref readonly WideVec3 axes = ref WideAxes[group];
                Lanes cosine = axes.Dot(unit), weight = amounts[group] * cosine * Exp((cosine * cosine - 1f) * Steepness);
                (x, y, z) = (MulAdd(weight, axes.X, x), MulAdd(weight, axes.Y, y), MulAdd(weight, axes.Z, z));
            }

            lobe = new(Sum(x), Sum(y), Sum(z));
        }

        return lobe;
    }

    private static WideVec3 Packed(Vec3[] axes)
    {
        WideVec3 packed = default;
        for (int lane = 0; lane < axes.Length; lane++)
        {
            packed.SetLane(lane, axes[lane]);
        }

        return packed;
    }
}
