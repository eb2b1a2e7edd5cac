using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Noise;
using Blockhead.Phantoms;

namespace Blockhead.Tests.Noise;

public class NoiseEstimatorTests
{
    private static readonly Phantom InAir = Phantom.Make(new("cross60", B: 3000, Sigma: 29, Seed: 7));

    [Theory]
    [InlineData("cross3", 1000, 14.5, false)]
    [InlineData("torus", 3000, 29, false)]
    [InlineData("cross30", 1000, 29, true)]
    [InlineData("single", 3000, 14.5, true)]
    [InlineData("horseshoe", 3000, 29, true)]
    public void Phantoms_give_their_sigma(string name, double b, double sigma, bool inTissue)
    {
        Phantom phantom = Phantom.Make(new(name, b, sigma, Seed: 11, inTissue));

        AssertLevel(sigma, inTissue ? "signal" : "air", Estimate(phantom.Scan, phantom.Mask));
        AssertLevel(sigma, inTissue ? "signal" : "air", Estimate(phantom.Scan, null));
    }

    [Theory]
    [InlineData(0f)]
    [InlineData(0.3f)]
    [InlineData(float.NaN)]
    public void A_blanked_or_damped_background_is_not_trusted(float factor)
    {
        HashSet<int> inside = [.. InAir.Mask.Voxels];
        Scan scan = Edited(InAir.Scan, (_, voxel, sample) => inside.Contains(voxel) ? sample : factor * sample);

        AssertLevel(29, "signal", Estimate(scan, InAir.Mask));
    }

    [Fact]
    public void A_ghost_does_not_raise_the_estimate()
    {
        int count = InAir.Scan.Grid.VoxelCount;
        Scan scan = Edited(InAir.Scan, (volume, voxel, sample) => sample + 0.3f * InAir.Clean.Volumes[volume][(voxel + count / 2) % count]);

        AssertLevel(29, "air", Estimate(scan, InAir.Mask));
    }

    [Fact]
    public void Lost_volumes_and_wild_voxels_are_ignored()
    {
        Scan scan = Edited(Synthetic.Scan(20), (volume, voxel, sample) => volume == 5 ? float.NaN : volume == 6 ? 0 : voxel == 9 && volume == 8 ? 1e30f : sample);

        AssertLevel(20, "signal", Estimate(scan, null));
    }

    [Fact]
    public void Six_directions_give_a_rough_estimate_and_say_so()
    {
        NoiseLevel level = Estimate(Synthetic.Scan(20, Synthetic.Table(1, 6)), null);

        Assert.InRange(level.Sigma, 17, 23);
        Assert.Contains("rough", Assert.Single(level.Warnings));
    }

    [Fact]
    public void A_scan_without_noise_or_without_signal_is_refused()
    {
        Assert.Contains("cannot be estimated", Assert.Throws<BadInputException>(() => Estimate(Synthetic.Scan(0, Synthetic.Table(1, 6)), null)).Message);
        Assert.Contains("blank", Assert.Throws<BadInputException>(() => Estimate(Synthetic.Scan(0, scale: 0), null)).Message);
    }

    [Theory]
    [InlineData("fibercup/acq-1_b-1500.nii.gz", "fibercup/derived_b-1500.b", "fibercup/wm.nii.gz", 8.4, "air")]
    [InlineData("philips_b1000/dwi.nii.gz", "philips_b1000/dwi.b", "philips_b1000/splenium.nii.gz", 7600, "signal")]
    public void Real_scans_give_their_known_levels(string image, string table, string mask, double sigma, string source)
    {
        Scan scan = ScanFile.Read(SharedData.File(image), new(Grad: SharedData.File(table)));

        AssertLevel(sigma, source, Estimate(scan, Regions.FromMask(scan.Grid, ImageFile.Read(SharedData.File(mask), []))));
    }

    private static NoiseLevel Estimate(Scan scan, Region? region) => new NoiseEstimator(scan).Estimate(region);

    private static void AssertLevel(double sigma, string source, NoiseLevel level)
    {
        Assert.Equal(source, level.Source);
        Assert.InRange(level.Sigma / sigma, 0.95, 1.05);
    }

    private static Scan Edited(Scan scan, Func<int, int, float, float> edit) =>
        scan with { Image = new(scan.Grid, [.. scan.Image.Volumes.Select((samples, volume) => samples.Select((sample, voxel) => edit(volume, voxel, sample)).ToArray())]) };
}
