using Blockhead.Formats;
using Blockhead.Imaging;
using static Blockhead.Tests.Formats.Samples;

namespace Blockhead.Tests.Formats;

public class NiftiTests
{
    private readonly List<string> warnings = [];
    private readonly Image ramp = Ramp(Oblique, 5);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_written_image_reads_back(bool gzip)
    {
        AssertSameImage(ramp, Read(Nifti(ramp, gzip)));
        Assert.Empty(warnings);
    }

    [Fact]
    public void The_qform_alone_gives_the_affine_for_any_turn_and_mirror()
    {
        var random = new Random(1);
        Vec3[] halfTurns = [new(Math.PI, 0, 0), new(0, Math.PI, 0), new(0, 0, Math.PI), Math.PI * new Vec3(0, 1, 1).Unit(), default];
        foreach (Vec3 turn in halfTurns.Concat(Enumerable.Range(0, 100).Select(_ => 6 * new Vec3(random.NextDouble(), random.NextDouble(), random.NextDouble()))))
        {
            Image image = Ramp(Oblique with { VoxelToRas = Mat3.Rotation(turn) * Mat3.Diagonal(1, 2, random.Next(2) == 0 ? 3 : -3) }, 1);
            AssertSameImage(image, Read(Patched(Nifti(image), NiftiLayout.One.SformCode, 0)), 1e-3);
        }

        Assert.Empty(warnings);
    }

    [Fact]
    public void A_sheared_grid_is_kept_by_the_sform_alone()
    {
        Image image = Ramp(Oblique with { VoxelToRas = new(new(2, 1, 0), new(0, 2, 0), new(0, 0, 2)) }, 1);
        AssertSameImage(image, Read(Nifti(image)));
        Assert.Empty(warnings);
    }

    [Fact]
    public void Region_values_are_scattered_onto_the_grid()
    {
        var values = new RegionValues(new(Oblique, [1, 23]), 2, [1, 2, 3, 4]);
        Image image = Read(Bytes(stream => NiftiWriter.Write(stream, values, float.NaN, gzip: true)));
        Assert.Equal(values.Values, RegionValues.Gather(image, values.Region).Values);
        Assert.All(image.Volumes, volume => Assert.Equal(22, volume.Count(float.IsNaN)));
    }

    [Fact]
    public void A_header_without_an_orientation_is_read_with_a_warning()
    {
        Image image = Read(Patched(Nifti(ramp), NiftiLayout.One.QformCode, 0, 0));
        Assert.Equal(Mat3.Diagonal(1, 2, 3.5), image.Grid.VoxelToRas);
        Assert.Contains("left and right", Assert.Single(warnings));
    }

    [Fact]
    public void A_truncated_file_is_refused_with_both_lengths()
    {
        AssertRefused("promises 832 bytes and it holds 800", () => Read(Nifti(ramp)[..800]));
        AssertRefused("promises 832 bytes and it holds 800", () => Read(Gzip(Nifti(ramp)[..800])));
        AssertRefused("truncated", () => Read(Nifti(ramp, gzip: true)[..200]));
    }

    [Fact]
    public void A_wrong_checksum_is_noticed()
    {
        byte[] file = Nifti(ramp, gzip: true);
        file[^6] ^= 1;
        AssertRefused("damaged", () => Read(file));
    }

    [Theory]
    [InlineData(30000, false, "size limit")]
    [InlineData(500, false, "truncated")]
    [InlineData(500, true, "truncated")]
    [InlineData(-1, false, "impossible size")]
    public void A_lying_header_is_refused_before_allocating(short size, bool gzip, string cause)
    {
        byte[] file = Patched(Nifti(ramp), NiftiLayout.One.Dim + 2, size, size, size);
        file = gzip ? Gzip(file) : file;
        long before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused(cause, () => Read(file));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Fact]
    public void Damage_to_any_header_byte_is_read_or_refused_cleanly()
    {
        byte[] clean = Nifti(ramp);
        Exception?[] outcomes = [.. Enumerable.Range(0, 352).SelectMany(_ => new byte[] { 0, 0x7f, 0xff }, (at, value) =>
            Record.Exception(() => Read([.. clean[..at], value, .. clean[(at + 1)..]])))];
        Assert.All(outcomes.OfType<Exception>(), error => Assert.IsType<BadInputException>(error));
        Assert.Contains(outcomes, error => error is not null);
    }

    [Theory]
    [InlineData("anatomical.nii", 33, 1)]
    [InlineData("functional.nii", 17, 20)]
    [InlineData("example_nifti2.nii.gz", 32, 2)]
    [InlineData("standard.nii.gz", 4, 1)]
    public void Public_samples_are_read(string name, int sizeI, int volumes)
    {
        Image image = ImageFile.Read(SharedData.File("formats/nifti/" + name), warnings);
        Assert.Equal((sizeI, volumes), (image.Grid.SizeI, image.Volumes.Count));
    }

    private static byte[] Patched(byte[] file, int offset, params short[] values)
    {
        Buffer.BlockCopy(values, 0, file, offset, 2 * values.Length);
        return file;
    }

    private Image Read(byte[] file) => NiftiReader.Read(new MemoryStream(file), "scan.nii", warnings);
}
