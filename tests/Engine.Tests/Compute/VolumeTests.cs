using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Tests.Compute;

public class VolumeTests
{
    /// <summary>Its rows fill no whole number of vectors.</summary>
    private static readonly VoxelGrid Grid = Synthetic.Grid with { SizeI = 19, SizeJ = 9, SizeK = 7 };

    private static readonly int[] Voxels = Region.Whole(Grid).Voxels;

    [Theory]
    [InlineData(1, 0.3)]
    [InlineData(3, 2)]
    [InlineData(8, 9)]
    public void A_blur_is_the_plain_sum_under_a_Gaussian(int width, double sigma)
    {
        var random = new Random(1);
        var volume = new Volume(Grid, width, [.. Enumerable.Range(0, Grid.VoxelCount * width).Select(_ => random.NextSingle())]);
        double[] Taps(double spacing)
        {
            double[] bell = [.. Enumerable.Range(0, 100).Select(step => step <= Math.Round(3 * sigma / spacing) ? Math.Exp(-0.5 * Math.Pow(step * spacing / sigma, 2)) : 0)];
            return Array.ConvertAll(bell, tap => tap / (2 * bell.Sum() - 1));
        }

        double[][] taps = Array.ConvertAll(Grid.Spacing.ToArray(), Taps);
        Volume blurred = volume.Blurred(sigma, new());
        foreach (int voxel in EvenSpread.Of(Voxels, 300))
        {
            (int i, int j, int k) = Grid.Locate(voxel);
            double plain = Voxels.Sum(other => Grid.Locate(other) is var at ? taps[0][Math.Abs(at.I - i)] * taps[1][Math.Abs(at.J - j)] * taps[2][Math.Abs(at.K - k)] * volume[other][voxel % width] : 0);
            Assert.Equal(plain, blurred[voxel][voxel % width], 1e-6);
        }
    }

    [Fact]
    public void A_coarsened_blob_keeps_its_mass_and_place_and_widens_by_the_blur()
    {
        const double Own = 3, Sigma = 5;
        VoxelGrid grid = Grid with { SizeI = 61, SizeJ = 41, SizeK = 31 };
        Vec3 center = grid.ToRas(new(29.3, 20.6, 15.1));
        var blob = new Volume(grid, 1, [.. Region.Whole(grid).Voxels.Select(voxel => (float)Math.Exp(-0.5 * Math.Pow((grid.CenterRas(voxel) - center).Length / Own, 2)))]);
        Volume coarse = blob.Coarsened(Sigma, new());
        double Mean(Func<Vec3, double> of) => coarse.Values.Select((value, voxel) => value * of(coarse.Grid.CenterRas(voxel) - center)).Sum() / coarse.Values.Sum();

        Assert.True(coarse.Grid.VoxelCount < grid.VoxelCount / 10);
        Assert.Equal(1, coarse.Values.Sum() * coarse.Grid.VoxelVolume / (blob.Values.Sum() * grid.VoxelVolume), 1e-3);
        Assert.All([0, 1, 2], axis => Assert.Equal(0, Mean(arm => arm[axis]), 0.02));
        Assert.All([0, 1, 2], axis => Assert.Equal(Own * Own + Sigma * Sigma, Mean(arm => arm[axis] * arm[axis]), 0.8));
    }

    [Theory]
    [InlineData(0, 5)]
    [InlineData(6, 1)]
    [InlineData(6, 4.7)]
    [InlineData(1, 21)]
    public void The_voxels_near_marked_ones_are_those_that_a_plain_search_finds(int count, double distance)
    {
        int[] marked = [.. Enumerable.Range(0, count).Select(n => n * 431 % Grid.VoxelCount)];
        Assert.Equal(
            Voxels.Select(voxel => marked.Any(other => (Grid.CenterRas(voxel) - Grid.CenterRas(other)).Length <= distance)),
            Volume.Near(Grid, Array.ConvertAll(Voxels, marked.Contains), distance, new()));
    }

    [Fact]
    public void Gathering_and_sharing_out_use_tents_that_fade_beyond_the_grid()
    {
        var random = new Random(2);
        var volume = new Volume(Grid, 2, [.. Enumerable.Range(0, 2 * Grid.VoxelCount).Select(_ => random.NextSingle())]);
        for (int trial = 0; trial < 100; trial++)
        {
            Vec3 at = new(random.NextDouble() * (Grid.SizeI + 2) - 1.5, random.NextDouble() * (Grid.SizeJ + 2) - 1.5, random.NextDouble() * (Grid.SizeK + 2) - 1.5);
            double[] tents = [.. Voxels.Select(Grid.Locate).Select(v => Math.Max(0, 1 - Math.Abs(v.I - at.X)) * Math.Max(0, 1 - Math.Abs(v.J - at.Y)) * Math.Max(0, 1 - Math.Abs(v.K - at.Z)))];
            var shared = new Volume(Grid, 2);
            shared.Add(Grid.ToRas(at), [0, 3]);

            Assert.Equal(Voxels.Sum(voxel => tents[voxel] * volume[voxel][1]), volume.At(Grid.ToRas(at), 1), 1e-6);
            Assert.Equal(0, Voxels.Max(voxel => Math.Abs(shared[voxel][0]) + Math.Abs(shared[voxel][1] - 3 * tents[voxel])), 1e-6);
        }

        Assert.Equal(volume[Grid.IndexOf(0, 8, 3)][0], volume.At(Corners.Within(Grid, new(-40, 1e12, 3))));
        Assert.Equal(0, volume.At(new Vec3(double.NaN, 0, 0)));
    }
}
