using Blockhead.Anatomy;
using Blockhead.Imaging;
using MathNet.Numerics.Distributions;

namespace Blockhead.Tests.Anatomy;

public class BrainMaskTests
{
    private const double Radius = 45;

    private static readonly VoxelGrid Grid = Heads.Grid(48, spacing: 2.5);
    private static readonly Vec3 Eye = 56 * new Vec3(1, 1, -1).Unit(), Ventricle = new(0, -24, 0);

    [Theory]
    [InlineData(48)]
    [InlineData(7)]
    public void The_brain_has_its_ventricle_and_its_dim_middle_but_no_scalp_or_eye(int slices)
    {
        VoxelGrid grid = Grid with { SizeK = slices, OriginRas = Grid.ToRas(new(0, 0, (Grid.SizeK - slices) / 2)) };
        Region? brain = BrainMask.Find(ScanOf(grid, HeadAt), new());

        Assert.NotNull(brain);
        Assert.Empty(Region.Where(grid, voxel => grid.CenterRas(voxel).Length < Radius - 2).Voxels.Except(brain.Voxels));
        Assert.InRange(brain.Voxels.Max(voxel => grid.CenterRas(voxel).Length), Radius - 2, Radius + 4);
    }

    [Fact]
    public void A_dark_slice_costs_neither_half()
    {
        Region? brain = BrainMask.Find(ScanOf(Grid, ras => Grid.VoxelToRas.Inverse() * (ras - Grid.OriginRas) is { Z: > 23.5 and < 24.5 } ? (0, 0) : HeadAt(ras)), new());
        Assert.InRange(brain!.Count * Grid.VoxelVolume / (4 * Math.PI / 3 * Math.Pow(Radius, 3)), 0.9, 1.2);
    }

    [Fact]
    public void Blank_slices_around_a_slab_are_not_air()
    {
        Scan scan = ScanOf(Grid, ras => ras.Length < 58 ? (1000, 450) : (0, 0));
        foreach (int voxel in Region.Where(Grid, voxel => Grid.Locate(voxel).K is < 22 or > 25).Voxels)
        {
            scan.Image.Volumes.ToList().ForEach(volume => volume[voxel] = 0);
        }

        Assert.Equal([22, 23, 24, 25], BrainMask.Find(scan, new())!.Voxels.Select(voxel => Grid.Locate(voxel).K).Distinct());
    }

    [Fact]
    public void A_phantom_of_thin_bundles_is_no_brain_however_much_it_holds()
    {
        static (double, double) Bars(Vec3 ras) => Math.Abs(ras.X % 20) is > 6 and < 14 || Math.Abs(ras.Z) < 3 ? (1000, 450) : (0, 0);
        Assert.Null(BrainMask.Find(ScanOf(Grid, Bars), new()));
    }

    [Fact]
    public void A_blank_scan_is_no_brain() => Assert.Null(BrainMask.Find(ScanOf(Grid, _ => (0, 0), sigma: 0), new()));

    /// <summary>The coil sees the middle a quarter as brightly as the rim. A stalk joins the scalp to the brain.</summary>
    private static (double, double) HeadAt(Vec3 ras)
    {
        double gain = 0.25 + 0.75 * Math.Min(1, Math.Pow(ras.Length / Radius, 2));
        (double unweighted, double weighted) =
            (ras - Eye).Length < 11 || (ras - Ventricle).Length < 10 ? (2500, 60)
            : ras.Length is < Radius or (> Radius + 7 and < Radius + 13) ? (1000, 450)
            : (0, 0);
        return ras.Length < Radius + 13 && ras.X < 0 && double.Hypot(ras.Y, ras.Z) < 2.5 ? (gain * 1000, gain * 450) : (gain * unweighted, gain * weighted);
    }

    private static Scan ScanOf(VoxelGrid grid, Func<Vec3, (double Unweighted, double Weighted)> signalAt, double sigma = 15)
    {
        GradientTable table = Heads.Table(6, 1000);
        var noise = new Normal(0, sigma, new Random(1));
        (double Unweighted, double Weighted)[] signals = [.. Region.Whole(grid).Voxels.Select(voxel => signalAt(grid.CenterRas(voxel)))];
        return new(new(grid, [.. table.BValues.Select(b => Array.ConvertAll(signals, signal => (float)double.Hypot((b == 0 ? signal.Unweighted : signal.Weighted) + noise.Sample(), noise.Sample())))]), table, []);
    }
}
