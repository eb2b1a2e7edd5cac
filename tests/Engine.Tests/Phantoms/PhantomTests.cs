using System.Text.Json;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models.Blocks;
using Blockhead.Phantoms;

namespace Blockhead.Tests.Phantoms;

public class PhantomTests
{
    [Theory]
    [InlineData("single", 1, 0)]
    [InlineData("cross90", 2, 90)]
    [InlineData("cross60", 2, 60)]
    [InlineData("cross30", 2, 30)]
    [InlineData("cross3", 3, 90)]
    public void Cuboids_cross_at_their_angle_and_fill_their_volume(string name, int count, double degrees)
    {
        Phantom phantom = Phantom.Make(new(name, Sigma: 0, Seed: count));

        Assert.Equal(count, phantom.Blocks.Count);
        Assert.Equal(double.CosPi(degrees / 180), phantom.Blocks[0].Fibre.Dot(phantom.Blocks[^1].Fibre), 1e-9);
        Assert.All(phantom.Blocks, block => Assert.Equal(1, block.Axes.Determinant, 1e-9));
        foreach (int volume in new[] { 0, 20, 73 })
        {
            GradientTable table = phantom.Scan.Gradients;
            double expected = phantom.Blocks.Sum(block => block.Volume * block.Tissue.Signal(block.Fibre, table.BValues[volume], table.DirectionsRas[volume]));
            Assert.Equal(1, phantom.Mask.Voxels.Sum(voxel => (double)phantom.Scan.Image.Volumes[volume][voxel]) / expected, 1e-3);
        }
    }

    [Theory]
    [InlineData("cylinder", Math.PI * 10.5 * 10.5 * 22)]
    [InlineData("torus", Math.Tau * 10.5 * Math.PI * 4 * 4)]
    [InlineData("horseshoe", 7 * 7 * (Math.PI * 8 + 2 * 9.5))]
    public void Curved_shapes_fill_their_volume(string name, double volume)
    {
        Phantom phantom = Phantom.Make(new(name));

        Assert.Empty(phantom.Blocks);
        Assert.Equal(1, phantom.Clean.Volumes[0].Sum(sample => (double)sample) / 290 / volume, 1e-3);
    }

    [Theory]
    [InlineData("torus")]
    [InlineData("horseshoe")]
    public void Fibres_run_along_the_bend(string name)
    {
        var random = new Random(1);
        TrueShape solid = PhantomShapes.Make(name, random)[0];
        Vec3[] inside = [.. Enumerable.Range(0, 4000).Select(_ => 30 * new Vec3(random.NextDouble() - 0.5, random.NextDouble() - 0.5, random.NextDouble() - 0.5))
            .Where(point => solid.Clearance(point) < 0 && (solid.Axes * (point - solid.Center)).Y > -5)];

        Assert.NotEmpty(inside);
        Assert.All(inside, point => Assert.Equal(solid.Clearance(point), solid.Clearance(point + 0.01 * solid.Fibre(point)), 2e-5));
    }

    [Fact]
    public void In_tissue_bundles_share_a_crossing_and_nothing_is_air()
    {
        Phantom phantom = Phantom.Make(new("cross90", InTissue: true));

        Assert.Equal(290, phantom.Clean.Volumes[0][phantom.Scan.Grid.IndexOf(16, 16, 16)], 5.0);
        Assert.InRange(phantom.Clean.Volumes[0].Min(), 200, 290);
    }

    [Fact]
    public void The_files_read_back_as_the_phantom_of_that_seed()
    {
        var settings = new PhantomSettings("cross60", Seed: 4);
        string folder = Directory.CreateTempSubdirectory("blockhead").FullName;
        try
        {
            PhantomFolder.Save(Phantom.Make(settings), folder);
            Phantom phantom = Phantom.Make(settings);
            Scan scan = ScanFile.Read(Path.Combine(folder, "dwi.nii.gz"), new());
            using JsonDocument truth = JsonDocument.Parse(File.ReadAllText(Path.Combine(folder, "truth.json")));
            Block last = phantom.Blocks[1];

            Assert.Equal(phantom.Scan.Image.Volumes[40], scan.Image.Volumes[40]);
            Assert.Equal(1, phantom.Scan.Gradients.DirectionsRas[40].Dot(scan.Gradients.DirectionsRas[40]), 1e-9);
            Assert.Equal(phantom.Mask.Voxels, Regions.FromMask(scan.Grid, ImageFile.Read(Path.Combine(folder, "mask.nii.gz"), [])).Voxels);
            Assert.Equal(last.Fibre.ToArray(), truth.RootElement.GetProperty("blocks")[1].GetProperty("axes")[0].Deserialize<double[]>());
            Assert.NotEqual(last.Fibre, Phantom.Make(settings with { Seed = 5 }).Blocks[1].Fibre);
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    [Fact]
    public void Bad_settings_are_refused()
    {
        Assert.Contains("horseshoe", Assert.Throws<BadInputException>(() => Phantom.Make(new("ring"))).Message);
        Assert.Throws<BadInputException>(() => Phantom.Make(new("single", B: 0)));
        Assert.Throws<BadInputException>(() => Phantom.Make(new("single", Sigma: double.NaN)));
    }
}
