using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Tests.Compute;

public class IsoSurfaceTests
{
    private static readonly VoxelGrid Grid = Synthetic.Grid with { SizeI = 27, SizeJ = 19, SizeK = 15 };

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_ball_is_closed_faces_outwards_and_has_its_volume_in_either_handedness(int mirror)
    {
        const double Radius = 11;
        VoxelGrid grid = Grid with { VoxelToRas = Grid.VoxelToRas * Mat3.Diagonal(1, mirror, 1) };
        Vec3 center = grid.ToRas(new(13.2, 8.9, 7.3));
        (Vec3[] points, int[] triangles) = IsoSurface.Of(new(grid, 1, [.. Region.Whole(grid).Voxels.Select(voxel => (float)(20 - (grid.CenterRas(voxel) - center).Length))]), (float)(20 - Radius));
        double[] cones = [.. triangles.Chunk(3).Select(corners => Mat3.FromColumns(points[corners[0]] - center, points[corners[1]] - center, points[corners[2]] - center).Determinant / 6)];

        AssertClosed(triangles);
        Assert.Equal(2, points.Length - cones.Length / 2);
        Assert.True(cones.Min() > 0);
        Assert.Equal(1, cones.Sum() / (4 * Math.PI / 3 * Math.Pow(Radius, 3)), 0.03);
        Assert.All(points, point => Assert.Equal(Radius, (point - center).Length, 0.2));
    }

    [Fact]
    public void Noise_with_values_at_the_level_itself_gives_a_closed_surface()
    {
        var random = new Random(1);
        bool IsInner(int voxel) => Grid.Locate(voxel) is var (i, j, k) && Grid.Contains(i - 1, j - 1, k - 1) && Grid.Contains(i + 1, j + 1, k + 1);
        var noise = new Volume(Grid, 1, [.. Region.Whole(Grid).Voxels.Select(voxel => IsInner(voxel) ? random.Next(3) : 0f)]);
        (Vec3[] points, int[] triangles) = IsoSurface.Of(noise, level: 1);

        AssertClosed(triangles);
        Assert.All(points, point => Assert.True(point.IsFinite));
        Assert.Empty(IsoSurface.Of(noise, level: 2).Triangles);
    }

    /// <summary>Every edge is walked as often one way as the other.</summary>
    private static void AssertClosed(int[] triangles)
    {
        (int From, int To)[] edges = [.. triangles.Chunk(3).SelectMany(corners => corners.Select((corner, n) => (corner, corners[(n + 1) % 3])))];
        Assert.NotEmpty(edges);
        Assert.True(edges.Order().SequenceEqual(edges.Select(edge => (edge.To, edge.From)).Order()));
    }
}
