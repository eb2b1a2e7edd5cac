using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.SticksEm;

/// <summary>One voxel in each lane, and its fits with a given number of sticks. It belongs to one thread.</summary>
internal sealed class VoxelGroup
{
    /// <summary>In sigmas. Squares of anything much larger would overflow.</summary>
    private const float LargestSignal = 1e7f;

    /// <summary>For each number of sticks, the starting axes in the frame of the tensor's eigenvectors.</summary>
    private static readonly Vec3[][][] Starts =
    [
        [[]],
        [[new(1, 0, 0)]],
        [[InPlane(25), InPlane(-25)], [InPlane(0), InPlane(90)]],
        [
            [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)],

            // Three equal sticks at right angles have a round tensor, whose axes mean nothing. This frame is as far from them as any.
            [new Vec3(2, 2, -1) / 3, new Vec3(2, -1, 2) / 3, new Vec3(-1, 2, 2) / 3],
            [InPlane(0), InPlane(55), InPlane(-55)],
        ],
    ];

    private readonly VoxelSet voxels;
    private readonly MixtureEquations equations;
    private readonly Mat3[] frames = new Mat3[Lanes.Count];
    private Lanes s0, largestEigenvalue, meanDiffusivity;

    public VoxelGroup(VoxelSet voxels)
    {
        (this.voxels, equations) = (voxels, new(voxels.Gradients, voxels.Rician));
        Solver = new(equations);
    }

    public EmSolver Solver { get; }

    public int FirstRow { get; private set; }

    /// <summary>The lanes beyond these repeat the last voxel.</summary>
    public int Rows => Math.Min(Lanes.Count, voxels.Count - FirstRow);

    public void Load(int firstRow)
    {
        FirstRow = firstRow;
        LaneRows.LoadGroup(voxels.Samples, firstRow, equations.Samples.Span);
        foreach (ref Lanes sample in equations.Samples.Span)
        {
            sample = Min(sample / (float)voxels.Sigma, Of(LargestSignal));
        }

        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            int row = firstRow + Math.Min(lane, Rows - 1);
            (Vec3 values, frames[lane]) = voxels.Tensors.MatrixOf(row).SymmetricEigen();
            Lane(ref s0, lane) = (float)Math.Clamp(voxels.Tensors.S0.Values[row] / voxels.Sigma, 0.1, LargestSignal);
            Lane(ref largestEigenvalue, lane) = (float)(values.X / Mixture.DiffusivityUnit);
            Lane(ref meanDiffusivity, lane) = (float)((values.X + values.Y + values.Z) / 3 / Mixture.DiffusivityUnit);
        }
    }

    /// <summary>The best fit without the prior, from equal fractions, and its -2 log L. A null diffusivity starts from the tensor's.</summary>
    public Mixture Fit(int sticks, float? ballDiffusivity, Constraints constraints, out Lanes loss, Lanes fluid = default)
    {
        Mixture best = default;
        loss = Of(float.PositiveInfinity);
        foreach (Vec3[] axes in Starts[sticks])
        {
            Mixture mixture = Start(axes, ballDiffusivity);
            mixture.Fluid = fluid;
            mixture.BallDiffusivity = Max(mixture.BallDiffusivity, fluid * Min(meanDiffusivity, Of(Mixture.HighestDiffusivity)));
            mixture.StickDiffusivity = Max(mixture.StickDiffusivity, constraints.LowestStickDiffusivity);
            Lanes reached = Solver.Converge(ref mixture, 0, constraints, Lanes.One);
            best.Take(mixture, loss - reached);
            loss = Min(loss, reached);
        }

        return best;
    }

    private static Vec3 InPlane(double degrees) => new(double.CosPi(degrees / 180), double.SinPi(degrees / 180), 0);

    private Mixture Start(Vec3[] axes, float? ballDiffusivity)
    {
        const float Lowest = 10 * Mixture.LowestDiffusivity;
        var start = new Mixture
        {
            Ball = s0 / (axes.Length + 1),
            BallDiffusivity = ballDiffusivity is { } given ? Of(given) : Clamp(meanDiffusivity, Lowest, Mixture.HighestDiffusivity),

            // Sticks that cross share the tensor's diffusion among their axes, so each has more than its largest eigenvalue.
            StickDiffusivity = Clamp(Max(largestEigenvalue, meanDiffusivity * 2f), Lowest, Mixture.HighestDiffusivity),
        };
        for (int stick = 0; stick < Mixture.MostSticks; stick++)
        {
            start.Sticks[stick] = stick < axes.Length ? start.Ball : Lanes.Zero;
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                start.Axes[stick].SetLane(lane, stick < axes.Length ? frames[lane].Combine(axes[stick]) : frames[lane].Row0);
            }
        }

        return start;
    }
}
