using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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

    /// <summary>
    /// Prices over the largest eigenvalue of the normal matrix. That of squared amounts keeps lobes smooth. That of their squared total
    /// keeps noise from being explained by fibres that run every way, which look just like the isotropic part.
    /// </summary>
    private const double Ridge = 0.02, TotalPrice = 0.25;

    /// <summary>An axis counts by half at this angle in degrees from a heading: when the heading is steered, and when amounts are summed.</summary>
    private const double SteeringAngle = 25, OwnAngle = 32;

    /// <summary>A lobe with this amount is trusted by half, and so is one this far off (the sine of 25 degrees).</summary>
    private const double HalfAmount = 0.15, HalfSine = 0.42;

    private const int Groups = 4;

    private static readonly Vec3[] Axes = new Hemisphere(5).Directions;
    private static readonly WideVec3[] WideAxes = [.. Axes.Chunk(Count).Select(Packed)];
    private static readonly float Steepness = (float)(Math.Log(2) / Math.Pow(double.SinPi(SteeringAngle / 180), 2)), OwnSquare = (float)Math.Pow(double.CosPi(OwnAngle / 180), 2);

    private readonly Head head;
    private readonly RegionValues amounts;

    public FibreSpread(Head head, ParallelOptions parallel)
    {
        this.head = head;
        GradientTable table = head.Gradients;
        static double Signal(double b, double cosine) => Math.Exp(-b * (Radial + Excess * cosine * cosine));
        double meanSignal = table.WeightedVolumes.Average(volume => Axes.Average(axis => Signal(table.BValues[volume], axis.Z)));
        Matrix<double> kernel = Matrix<double>.Build.DenseOfColumnArrays(Axes.Select(axis => table.LessShellMeans((b, g) => Signal(b, g.Dot(axis)) / meanSignal)));
        var solver = new NonNegativeRidge(kernel, Ridge, TotalPrice);

        RegionValues pure = solver.Solve(new(Region.Whole(new(Axes.Length, 1, 1, Mat3.Identity, Vec3.Zero)), table.Count, Array.ConvertAll(kernel.ToColumnMajorArray(), value => (float)value)), parallel);

        // The prices shrink amounts, by more in some tables than in others. A voxel of one fibre must still have 1.
        double ofOneFibre = Axes.Index().Average(axis => Along(MemoryMarshal.Cast<float, Lanes>(pure[axis.Index]), axis.Item));
        amounts = solver.Solve(head.Samples, parallel);
        Parallel.For(0, head.Region.Count, parallel, row =>
        {
            foreach (ref Lanes group in AmountsOf(row))
            {
                group *= (float)(1 / (ofOneFibre * head.Gain[row]));
            }
        });
    }

    /// <summary>The amount of a voxel's fibres that run this way. It is at most all of the voxel's signal.</summary>
    public float Along(int row, Vec3 direction) => Math.Min(Along(AmountsOf(row), direction), head.Level[row] / head.Gain[row]);

    /// <summary>The unit direction of the lobe that a line's step should follow, and from 0 to 1 how likely it is to be the line's own.</summary>
    public (Vec3 Fibre, double Trust) FibreNear(Vec3 start, Vec3 step)
    {
        Vec3 heading = step.Unit(), lobe = Lobe(start + 0.5 * step, heading), fibre = lobe.Unit();
        double square = lobe.Dot(lobe), squareSine = 1 - Math.Pow(heading.Dot(fibre), 2);
        return (fibre, square / (square + HalfAmount * HalfAmount) * double.Exp2(-squareSine / (HalfSine * HalfSine)));
    }

    /// <summary>The lobe nearest a unit heading at a point, turned the heading's way and as long as its amount. Zero outside the tissue.</summary>
    [SkipLocalsInit]
    public Vec3 Lobe(Vec3 ras, Vec3 heading)
    {
        const int Steps = 2;
        Span<Lanes> here = stackalloc Lanes[Groups];
        here.Clear();
        var corners = new Corners(head.Grid, head.ToVoxel(ras));
        for (int corner = 0; corner < Corners.Count; corner++)
        {
            for (int group = 0, row = head.RowOf[corners.Voxels[corner]]; group < Groups && row >= 0; group++)
            {
                here[group] = MulAdd(AmountsOf(row)[group], Of(corners.Weights[corner]), here[group]);
            }
        }

        return Climb(here, heading, Steps);
    }

    /// <summary>Up to three lobes of each voxel.</summary>
    public PeaksMap Peaks(ParallelOptions parallel)
    {
        const int MostPeaks = 3, Steps = 4;
        var peaks = new PeaksMap(head.Region, MostPeaks);
        Parallel.For(0, head.Region.Count, parallel, row =>
        {
            Span<Lanes> left = stackalloc Lanes[Groups];
            AmountsOf(row).CopyTo(left);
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

    private static float Along(ReadOnlySpan<Lanes> amounts, Vec3 direction)
    {
        // The window falls from 0.9 to 0.1 over about 20 degrees.
        const float Sharpness = 14;
        Lanes sum = Lanes.Zero;
        for (int group = 0; group < Groups; group++)
        {
            Lanes cosine = WideAxes[group].Dot(direction.ToSingle());
            sum += amounts[group] / (Exp((OwnSquare - cosine * cosine) * Sharpness) + 1f);
        }

        return Sum(sum);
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

    private Span<Lanes> AmountsOf(int row) => MemoryMarshal.Cast<float, Lanes>(amounts[row]);
}
