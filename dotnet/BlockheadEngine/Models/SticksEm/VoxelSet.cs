using Blockhead.Imaging;
using Blockhead.Models.Tensor;

namespace Blockhead.Models.SticksEm;

/// <summary>Voxels to fit, with the tensors that their fits start from.</summary>
internal sealed class VoxelSet(RegionValues samples, GradientTable gradients, double sigma, bool rician, ParallelOptions parallel)
{
    public RegionValues Samples => samples;

    public GradientTable Gradients => gradients;

    public double Sigma => sigma;

    public bool Rician => rician;

    public int Count => samples.Region.Count;

    public TensorFit Tensors { get; } = TensorSolver.Fit(samples, gradients, sigma, parallel);

    /// <summary>Other voxels with the same scheme and noise.</summary>
    public VoxelSet With(IReadOnlyList<float[]> voxels) => new(
        new(Region.Whole(new(voxels.Count, 1, 1, Mat3.Identity, Vec3.Zero)), gradients.Count, [.. voxels.SelectMany(voxel => voxel)]), gradients, sigma, rician, parallel);

    /// <summary>Calls <paramref name="work"/> with each group of lanes, loaded.</summary>
    public void ForEachGroup(Action<VoxelGroup> work) =>
        Parallel.For(0, (Count + Lanes.Count - 1) / Lanes.Count, parallel, () => new VoxelGroup(this), (index, _, group) =>
        {
            group.Load(index * Lanes.Count);
            work(group);
            return group;
        }, _ => { });
}
