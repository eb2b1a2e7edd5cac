using System.Text;
using Blockhead.Formats;
using Blockhead.Imaging;
using ICSharpCode.SharpZipLib.BZip2;
using static Blockhead.Tests.Formats.Samples;

namespace Blockhead.Tests.Formats;

public sealed class NrrdTests : IDisposable
{
    private const string Header = """
        NRRD0005
        type: short
        dimension: 4
        sizes: 4 3 2 8
        space: left-posterior-superior
        space directions: (0,2,0) (1,0,0) (0,0,3) none
        space origin: (1,2,3)
        endian: little
        encoding: raw

        """;

    private const string Gradients = """
        measurement frame: (0,1,0) (0,0,1) (1,0,0)
        DWMRI_b-value:=2000
        DWMRI_gradient_0000:=0 0 0
        DWMRI_NEX_0000:=2
        DWMRI_gradient_0002:=1 0 0
        DWMRI_gradient_0003:=0 0.5 0
        DWMRI_gradient_0004:=0 0 1
        DWMRI_gradient_0005:=0.6 0.8 0
        DWMRI_gradient_0006:=0 0.6 0.8
        DWMRI_gradient_0007:=0.8 0 0.6

        """;

    private static readonly Image Expected = Ramp(new(4, 3, 2, Mat3.FromColumns(new(0, -2, 0), new(-1, 0, 0), new(0, 0, 3)), new(-1, -2, 3)), 8);
    private static readonly byte[] Raw = [.. Enumerable.Range(0, 192).SelectMany(i => new byte[] { (byte)i, 0 })];

    private readonly Samples files = new();

    [Fact]
    public void Every_encoding_gives_the_same_image()
    {
        files.Write("in side.nii.gz", Nifti(Expected, gzip: true));
        files.Write("data.raw", [.. "one\ntwo\n123"u8, .. Raw]);
        (string Header, byte[] Data)[] forms =
        [
            (Header, Raw),
            (Header.ReplaceLineEndings("\r\n"), Raw),
            (Header.Replace("little", "big"), [0, .. Raw[..^1]]),
            (Header.Replace("raw", "gzip"), Gzip(Raw)),
            (Header.Replace("raw", "bzip2"), Bytes(stream => BZip2.Compress(new MemoryStream(Raw), stream, isStreamOwner: false, level: 1))),
            (Header.Replace("raw", "ASCII"), Encoding.ASCII.GetBytes(string.Join(" \n", Enumerable.Range(0, 192)))),
            (Header + "data file: data.raw\nline skip: 2\nbyte skip: 3\n", []),
            (Header + "datafile: data.raw\nbyteskip: -1\n", []),
            (Header.Replace("raw", "gz").Replace("short", "float") + "data file: in side.nii.gz\nbyte skip: -1\n", []),
            (Header.Replace("raw", "gz").Replace("short", "float") + "data file: in side.nii.gz\nbyte skip: 352\n", []),
        ];
        Assert.All(forms, form => AssertSameImage(Expected, ImageFile.Read(Write(form.Header, form.Data), [])));
    }

    [Theory]
    [InlineData("8 4 3 2", "none (0,2,0) (1,0,0) (0,0,3)", 1)]
    [InlineData("4 8 3 2", "(0,2,0) none (1,0,0) (0,0,3)", 4)]
    [InlineData("4 3 8 2", "(0,2,0) (1,0,0) none (0,0,3)", 12)]
    public void The_volume_axis_can_be_anywhere(string sizes, string directions, int run)
    {
        byte[] data = [.. Enumerable.Range(0, 192).SelectMany(at => new byte[] { (byte)(at / run % 8 * 24 + at / run / 8 * run + at % run), 0 })];
        string header = Header.Replace("4 3 2 8", sizes).Replace("(0,2,0) (1,0,0) (0,0,3) none", directions);
        AssertSameImage(Expected, ImageFile.Read(Write(header, data), []));
    }

    [Theory]
    [InlineData("left-posterior-superior", -1, -1)]
    [InlineData("LAS", -1, 1)]
    [InlineData("right-anterior-superior", 1, 1)]
    public void Gradients_go_through_the_measurement_frame_and_the_space(string space, int right, int anterior)
    {
        GradientTable table = ReadScan(Header.Replace("left-posterior-superior", space) + Gradients).Gradients;
        Assert.Equal([0, 0, 2000, 500, 2000, 2000, 2000, 2000], table.BValues.Select(b => Math.Round(b, 6)));
        AssertNear(new(0.6 * right, 0.8 * anterior, 0), table.DirectionsRas[7]);
        AssertNear(new(0, 0, 1), table.DirectionsRas[3]);
    }

    [Fact]
    public void A_B_matrix_gives_the_same_weighting_as_its_gradient()
    {
        GradientTable table = ReadScan(Header + Gradients.Replace("gradient_0007:=0.8 0 0.6", "B-matrix_0007:=0.32 0 0.24 0 0 0.18")).Gradients;
        Assert.Equal(1000, table.BValues[7], 6);
        Assert.Equal(1, Math.Abs(table.DirectionsRas[7].Dot(new(-0.6, -0.8, 0))), 9);
    }

    [Theory]
    [InlineData("4 3 2 8", "4 3 3 8", "promises 576 bytes and it holds 384")]
    [InlineData("4 3 2 8", "40000000000 3 2 8", "size limit")]
    [InlineData("space: left-posterior-superior", "space dimension: 3", "which side is left")]
    [InlineData("(0,2,0)", "(2,0,0)", "singular")]
    [InlineData("raw", "gzip", "damaged")]
    [InlineData("raw", "bzip2", "damaged")]
    [InlineData("raw", "raw\ndata file: gone.raw", "gone.raw is missing")]
    [InlineData("NEX_0000:=2", "NEX_0000:=1", "no gradient for volume 1")]
    [InlineData("NEX_0000:=2", "NEX_0000:=3", "contradicts")]
    [InlineData("DWMRI_gradient_0007", "other", "8 volumes but its gradient table has 7")]
    [InlineData("DWMRI_b-value", "other", "no DWMRI_b-value")]
    public void A_faulty_header_is_refused_with_its_cause(string good, string bad, string cause) => AssertRefused(cause, () => ReadScan((Header + Gradients).Replace(good, bad)));

    [Fact]
    public void Damage_to_any_header_character_is_read_or_refused_cleanly()
    {
        static object Read(string text)
        {
            var stream = new MemoryStream([.. Encoding.UTF8.GetBytes(text + "\n"), .. Raw]);
            var header = new NrrdHeader(stream, "scan.nrrd");
            Image image = NrrdReader.Read(header, stream);
            return NrrdGradients.ArePresent(header) ? Scan.Create(image, NrrdGradients.Read(header, []), []) : image;
        }

        string clean = Header + Gradients;
        Exception?[] outcomes = [.. Enumerable.Range(0, clean.Length).SelectMany(_ => "-9\n", (at, c) => Record.Exception(() => Read(clean[..at] + c + clean[(at + 1)..])))];
        Assert.All(outcomes.OfType<Exception>(), error => Assert.IsType<BadInputException>(error));
        Assert.Contains(outcomes, error => error is not null);
    }

    [Fact]
    public void Damage_to_any_byte_of_bzip2_data_is_refused_or_harmless()
    {
        byte[] clean = Bytes(stream => BZip2.Compress(new MemoryStream(Raw), stream, isStreamOwner: false, level: 1));
        for (int at = 0; at < clean.Length; at++)
        {
            string path = Write(Header.Replace("raw", "bzip2"), [.. clean[..at], (byte)~clean[at], .. clean[(at + 1)..]]);
            Exception? error = Record.Exception(() => AssertSameImage(Expected, ImageFile.Read(path, [])));
            Assert.True(error is null or BadInputException, $"byte {at}: {error}");
        }
    }

    [Theory]
    [InlineData("_bz2.nrrd")]
    [InlineData("_gz_lineskip.nrrd")]
    [InlineData("_gz_byteskip_minus_one.nrrd")]
    [InlineData("_byteskip_minus_one.nhdr")]
    public void Public_samples_of_one_ball_agree(string form)
    {
        static Image Ball(string ending) => ImageFile.Read(SharedData.File("formats/nrrd/pynrrd/BallBinary30x30x30" + ending), []);
        AssertSameImage(Ball("_gz.nrrd"), Ball(form));
    }

    [Fact]
    public void An_oblique_scan_equals_its_NIfTI_twin()
    {
        Scan nrrd = ScanFile.Read(SharedData.File("formats/pairs/dcm2niix_oblique/pr_dti_nopf_x2_2axis.nhdr"), new());
        Scan nifti = ScanFile.Read(SharedData.File("prisma_b2000/oblique.nii.gz"), new());
        AssertSameImage(nifti.Image, nrrd.Image, 2e-3);
        Assert.All(nifti.Gradients.DirectionsRas.Zip(nrrd.Gradients.DirectionsRas), pair => AssertNear(pair.First, pair.Second, 1e-4));
        Assert.All(nifti.Gradients.BValues.Zip(nrrd.Gradients.BValues), pair => Assert.Equal(pair.First, pair.Second, 0.1));
        Assert.Empty(nifti.Warnings.Concat(nrrd.Warnings));
    }

    public void Dispose() => files.Dispose();

    private Scan ReadScan(string header) => ScanFile.Read(Write(header, Raw), new());

    private string Write(string header, byte[] data) => files.Write("scan.nrrd", [.. Encoding.UTF8.GetBytes(header + "\n"), .. data]);
}
