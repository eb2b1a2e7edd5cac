using System.Runtime.Intrinsics;
using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Tests.Anatomy;

public class PlacementTests
{
    /// <summary>Short bundles of a small brain with no symmetry.</summary>
    private static readonly (Vec3 Center, Vec3 Axis)[] Bundles = Scattered(seed: 1);

    [Fact]
    public void A_turned_and_bent_head_is_found_from_its_signal_on_any_number_of_threads()
    {
        var pose = new Affine(Mat3.Rotation(new(1.1, -0.9, 1.6)) * Mat3.Diagonal(0.98, 0.92, 0.95), new(4, -3, 2));
        Vec3 Truth(Vec3 point) => pose.Apply(point) + 5 * Math.Exp(-Math.Pow((point - new Vec3(10, 0, 5)).Length / 22, 2)) * Synthetic.Fibre;
        Head head = HeadOf([.. Bundles.Select(bundle => (Truth(bundle.Center), (Truth(bundle.Center + bundle.Axis) - Truth(bundle.Center - bundle.Axis)).Unit()))]);
        Placement placed = Place(head, threads: 4), alone = Place(head, threads: 1);
        double error = Bundles.Average(bundle => (placed.Apply(bundle.Center) - Truth(bundle.Center)).Length);

        Assert.InRange(error, 0, 0.6);
        Assert.InRange(error / Bundles.Average(bundle => (placed.Affine.Apply(bundle.Center) - Truth(bundle.Center)).Length), 0, 0.6);
        Assert.InRange(placed.Correlation, 0.9, 1);
        Assert.Equal((placed.Affine, placed.Correlation), (alone.Affine, alone.Correlation));
        Assert.Equal(placed.Warp.Shifts, alone.Warp.Shifts);
    }

    [Fact]
    public void Other_fibres_in_the_same_outline_correlate_poorly() => Assert.InRange(Place(HeadOf(Scattered(seed: 2)), threads: 2).Correlation, -1, 0.55);

    private static (Vec3, Vec3)[] Scattered(int seed)
    {
        var random = new Random(seed);
        Vec3 Next() => new(2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1);
        return [.. Enumerable.Range(0, 200).Select(_ => Next()).Where(point => point.Length < 1).Take(40).Select(point => (Mat3.Diagonal(32, 38, 28) * point, Next().Unit()))];
    }

    private static Vec3[] FibresAt(Vec3 ras, (Vec3 Center, Vec3 Axis)[] bundles) =>
        [.. bundles.Where(bundle => (ras - bundle.Center).Length < 14).Select(bundle => 0.5 * Math.Exp(-Math.Pow((ras - bundle.Center).Length / 7, 2)) * bundle.Axis)];

    private static Head HeadOf((Vec3, Vec3)[] bundles) => Heads.Of(Heads.Grid(32, spacing: 3), Heads.Table(12, 1000), ras => FibresAt(ras, bundles), sigma: 5);

    private static Placement Place(Head head, int threads)
    {
        var template = new Volume(new(31, 35, 29, 3 * Mat3.Identity, new(-45, -51, -42)), FibreImage.Width);
        for (int voxel = 0; voxel < template.Grid.VoxelCount; voxel++)
        {
            FibreImage.Pack(FibresAt(template.Grid.CenterRas(voxel), Bundles).Aggregate(default(Mat3), (sum, fibre) => sum + Mat3.Outer(fibre, fibre.Unit()))).CopyTo(template[voxel]);
        }

        var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads };
        return Placement.Of(FibreImage.Of(head, parallel), template, parallel);
    }
}
