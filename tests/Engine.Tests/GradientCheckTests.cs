using Blockhead.Coherence;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Phantoms;

namespace Blockhead.Tests;

public sealed class GradientCheckTests
{
    private const string Philips = "philips_b1000/dwi.nii.gz", Oblique = "prisma_b2000/oblique.nii.gz";

    private static readonly Mat3 SwapFirstTwo = new(new(0, 1, 0), new(1, 0, 0), new(0, 0, 1));

    public static TheoryData<string> PhantomNames => [.. Phantom.Names];

    [Theory]
    [MemberData(nameof(PhantomNames))]
    public void No_phantom_is_doubted(string name)
    {
        Assert.Empty(GradientCheck.Warnings(Phantom.Make(new(name)).Scan));
        Assert.Empty(GradientCheck.Warnings(Phantom.Make(new(name, B: 3000, Sigma: 29, Seed: 2, InTissue: true)).Scan));
    }

    [Theory]
    [InlineData(Philips)]
    [InlineData(Oblique)]
    [InlineData("prisma_b2000/ortho.nii.gz")]
    [InlineData("mrtrix_multishell/dwi.nii.gz")]
    [InlineData("formats/pairs/dcm2niix_sagittal/sag.nii.gz")]
    [InlineData("formats/pairs/dcm2niix_oblique/pr_dti_nopf_x2_2axis.nhdr")]
    [InlineData("formats/nrrd/3x3x3_13_b1000_b3000.nrrd")]
    [InlineData("formats/nrrd/multishell-DWI-451dir.nhdr")]
    [InlineData("formats/nrrd/helix-DWI.nhdr")]
    [InlineData("formats/nrrd/ukf/two_tensor.nhdr")]
    [InlineData("formats/nifti/dipy/small_64D.nii")]
    [InlineData("formats/nifti/dipy/small_101D.nii.gz")]
    [InlineData("formats/nifti/dipy/small_25.nii.gz")]
    public void No_good_scan_is_doubted(string name) => Assert.Empty(GradientCheck.Warnings(Read(name)));

    [Theory]
    [InlineData("1", 1500)]
    [InlineData("2", 1500)]
    [InlineData("averaged", 1500)]
    [InlineData("1", 2000)]
    [InlineData("2", 2000)]
    public void The_planar_Fiber_Cup_shows_faults_in_its_plane_only(string repeat, int b)
    {
        Scan scan = Read($"fibercup/acq-{repeat}_b-{b}.nii.gz", $"fibercup/derived_b-{b}.b");
        Assert.Empty(GradientCheck.Warnings(scan));
        Assert.Empty(WarningsAfter(scan, Mat3.Diagonal(1, 1, -1)));
        Assert.Contains("flipping the sign of i (left-right)", Assert.Single(WarningsAfter(scan, Mat3.Diagonal(-1, 1, 1))));
        Assert.Contains("flipping the sign of j (anterior-posterior)", Assert.Single(WarningsAfter(scan, Mat3.Diagonal(1, -1, 1))));
        Assert.Contains("swapping i (left-right) with j (anterior-posterior) in", Assert.Single(WarningsAfter(scan, SwapFirstTwo)));
    }

    [Theory]
    [InlineData(Philips)]
    [InlineData("prisma_b2000/ortho.nii.gz")]
    [InlineData(Oblique)]
    public void Faults_in_a_head_are_named(string name)
    {
        Scan scan = Read(name);
        List<TableRepair> all = TableRepair.All(scan.Grid);

        // The three flips, the three swaps, and one that moves and negates.
        Assert.All([.. all.Take(6), all[^1]], repair => Assert.Contains(repair.Description, Assert.Single(WarningsAfter(scan, repair.InRas.Transposed()))));
    }

    [Fact]
    public void An_oblique_scan_tells_voxel_axes_from_the_world_s()
    {
        Scan scan = Read(Oblique);
        Mat3 axes = Orientation.Of(scan.Grid.VoxelToRas), flip = Mat3.Diagonal(1, -1, 1);
        Assert.Contains("after flipping the sign of y (anterior-posterior) in RAS axes.", Assert.Single(WarningsAfter(scan, flip)));
        Assert.Contains("after flipping the sign of j (anterior-posterior) in voxel axes.", Assert.Single(WarningsAfter(scan, axes * flip * axes.Transposed())));
    }

    [Fact]
    public void A_converter_s_real_fault_is_named_the_same_each_time()
    {
        Scan scan = Read("formats/pairs/dcm2niix_sagittal/sag_WRONG_FRAME.nrrd");
        string warning = Assert.Single(GradientCheck.Warnings(scan));
        Assert.Contains("after flipping the sign of i (anterior-posterior) in voxel axes.", warning);
        Assert.Equal([warning], GradientCheck.Warnings(scan));
    }

    [Fact]
    public void A_flip_is_found_through_bad_samples_a_trace_volume_and_a_missing_b0()
    {
        Scan whole = Phantom.Make(new("torus", InTissue: true)).Scan;
        int[] weighted = whole.Gradients.Shells[^1].Volumes;
        float[][] volumes = [.. weighted.Select(volume => whole.Image.Volumes[volume])];
        float[] bad = [0, -5, float.NaN, float.PositiveInfinity, 1e30f];
        for (int n = 0; n < 500; n++)
        {
            volumes[n % volumes.Length][n * 61] = bad[n % bad.Length];
        }

        GradientTable table = whole.Gradients.Select(weighted);
        var scan = new Scan(new(whole.Grid, volumes), new(table.BValues, [Vec3.Zero, .. table.DirectionsRas.Skip(1)]), []);
        Assert.Empty(GradientCheck.Warnings(scan));
        Assert.Contains("flipping the sign of i", Assert.Single(WarningsAfter(scan, Mat3.Diagonal(-1, 1, 1))));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_blank_or_uniform_scan_gives_no_evidence(double scale) => Assert.Empty(GradientCheck.Warnings(Synthetic.Scan(sigma: 20, scale: scale)));

    private static Scan Read(string name, string? grad = null) => ScanFile.Read(SharedData.File(name), new(null, null, grad is null ? null : SharedData.File(grad)));

    private static string[] WarningsAfter(Scan scan, Mat3 fault) =>
        GradientCheck.Warnings(scan with { Gradients = new(scan.Gradients.BValues, [.. scan.Gradients.DirectionsRas.Select(direction => fault * direction)]) });
}
