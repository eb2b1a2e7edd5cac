using Blockhead.Imaging;

namespace Blockhead.Tests;

public class BaselinesTests
{
    [Theory]
    [InlineData(true, true, 0, 1000)]
    [InlineData(true, true, 60, 1000)]
    [InlineData(true, true, 150, 300)]
    [InlineData(true, false, 700, 1000)]
    [InlineData(true, false, 300, 400, 500, 600)]
    [InlineData(false, false, 1000)]
    [InlineData(false, false, 150)]
    [InlineData(false, false, 900, 970, 1040, 1100)]
    public void Only_different_weightings_tell_diffusivity_and_only_a_low_one_is_a_baseline(bool tells, bool hasBaseline, params int[] shells)
    {
        GradientTable table = Synthetic.Joined([.. shells.Select(b => Synthetic.Table(0, 6, b))]);

        Assert.Equal((tells, hasBaseline), (table.TellsDiffusivity, table.Baseline is not null));
    }

    /// <summary>The volume has a zero vector, and its brightness is a share of S0. The shell's mean is 0.47 of S0.</summary>
    [Theory]
    [InlineData(2, 1000, 0.97, true)]
    [InlineData(2, 1000, 0.47, false)]
    [InlineData(2, 1000, 0.8, false)]
    [InlineData(2, 1000, 3, false)]
    [InlineData(2, 100, 1, true)]
    [InlineData(2, 100, 0.92, false)]
    [InlineData(0, 1000, 1, true)]
    [InlineData(0, 1000, 0.47, false)]
    [InlineData(0, 500, 0.67, false)]
    [InlineData(0, 150, 0.89, true)]
    public void A_volume_without_a_direction_is_b0_if_it_is_as_bright_or_the_only_baseline(int unweighted, double b, double brightness, bool isTaken)
    {
        Scan rest = Synthetic.Scan(5, Synthetic.Table(unweighted));
        float[] volume = [float.NaN, .. Enumerable.Repeat((float)(brightness * Synthetic.Tissue.S0), rest.Grid.VoxelCount - 1)];

        Scan scan = Scan.Create(new(rest.Grid, [volume, .. rest.Image.Volumes]), Synthetic.Joined(new([b], [Vec3.Zero]), rest.Gradients), []);

        Assert.Equal(isTaken ? 0 : b, scan.Gradients.BValues[0]);
        Assert.StartsWith("Volume 0 ", scan.Warnings[0]);
        Assert.Contains(isTaken ? "taken as b=0" : "left out", scan.Warnings[0]);
    }
}
