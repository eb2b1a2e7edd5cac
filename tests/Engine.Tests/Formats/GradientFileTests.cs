using System.Text;
using Blockhead.Formats;
using Blockhead.Imaging;
using static Blockhead.Tests.Formats.Samples;

namespace Blockhead.Tests.Formats;

public sealed class GradientFileTests : IDisposable
{
    private const string Bval = "0 1000 1000 1000 1000 1000 1000 1000\n";
    private const string Rows = "0 1 0 0 0.6 0 0.8 0.6\n0 0 1 0 0.8 0.6 0 0\n0 0 0 1 0 0.8 0.6 -0.8\n";
    private const string Columns = "nan NaN -nan\n1 0 0\n0 1 0\n0 0 1\n0.6 0.8 0\n0 0.6 0.8\n0.8 0 0.6\n0.6 0 -0.8\n";

    private readonly Samples files = new();

    [Fact]
    public void Every_text_form_gives_the_same_table()
    {
        GradientTable clean = Read(Bval, Rows).Gradients;
        string[] texts =
        [
            Columns, Rows.Replace(' ', ','), Rows.Replace(' ', '\t'), "# scanner\r\n" + Rows.Replace("\n", " # axis\r\n") + "\r\n \r\n",
            Rows.Replace('.', ','), "sep=;\n" + Rows.Replace('.', ',').Replace(' ', ';'), Columns.Replace('.', ',').Replace(' ', '\t').Replace('-', '\u2212'),
            "\"" + Rows.TrimEnd().Replace('.', ',').Replace(" ", "\",\"").Replace("\n", "\"\n\"") + "\"", "[[" + Rows.TrimEnd().Replace(" ", ", ").Replace("\n", "],\n [") + "]]",
            Columns.Replace("nan NaN -nan", "NA #N/A -1.#IND00"), Columns.Replace("nan NaN -nan", "-nan(ind),None,'n/a'"),
        ];
        Encoding[] encodings = [Encoding.UTF8, new UTF8Encoding(false), Encoding.Unicode, Encoding.BigEndianUnicode, new UnicodeEncoding(false, false)];
        foreach (byte[] bvec in texts.SelectMany(_ => encodings, (text, encoding) => (byte[])[.. encoding.GetPreamble(), .. encoding.GetBytes(text)]))
        {
            GradientTable table = FslTable.Read(files.Write("a", Bval.Replace(' ', '\n')), files.Write("b", bvec), Oblique, []);
            Assert.Equal(clean.BValues, table.BValues);
            Assert.All(clean.DirectionsRas.Zip(table.DirectionsRas), pair => AssertNear(pair.First, pair.Second, 1e-6));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void FSL_vectors_mean_the_same_in_either_left_right_storage_order(int mirror)
    {
        Mat3 turn = Mat3.Rotation(new(0.4, 0.1, -0.7));
        VoxelGrid grid = Oblique with { VoxelToRas = turn * Mat3.Diagonal(mirror, 2, 5) };
        GradientTable table = FslTable.Read(files.Write("a", Bval), files.Write("b", Rows), grid, []);
        AssertNear(turn * new Vec3(-0.6, 0.8, 0), table.DirectionsRas[4]);
    }

    [Fact]
    public void Written_tables_read_back()
    {
        GradientTable table = Read(Bval, Rows).Gradients;
        GradientTable fsl = FslTable.Read(
            files.Write("a", Bytes(stream => FslTable.WriteBval(stream, table))), files.Write("b", Bytes(stream => FslTable.WriteBvec(stream, table, Oblique))), Oblique, []);
        GradientTable mrtrix = MrtrixTable.Read(files.Write("c", Bytes(stream => MrtrixTable.Write(stream, table))), []);
        Assert.All([fsl, mrtrix], read => Assert.Equal(table.BValues, read.BValues));
        Assert.All([fsl, mrtrix], read => Assert.All(table.DirectionsRas.Zip(read.DirectionsRas), pair => AssertNear(pair.First, pair.Second)));
    }

    [Theory]
    [InlineData(false, 250)]
    [InlineData(true, 1000)]
    public void A_short_vector_scales_b_unless_told_not_to(bool ignoreNorms, double b)
    {
        Scan scan = Read(Bval, Columns.Replace("\n1 0 0", "\n0.5 0 0"), ignoreNorms);
        Assert.Equal(b, scan.Gradients.BValues[1], 6);
        Assert.Contains("norms from 0.5 to 1", Assert.Single(scan.Warnings));
    }

    [Theory]
    [InlineData("1", "ms/µm²")]
    [InlineData("1,0", "ms/µm²")]
    [InlineData("1e9", "s/m²")]
    public void Other_units_are_converted_with_a_warning(string b, string unit)
    {
        Scan scan = Read(Bval.Replace("1000", b), Rows);
        Assert.Equal(Read(Bval, Rows).Gradients.BValues, scan.Gradients.BValues);
        Assert.Contains(unit, Assert.Single(scan.Warnings));
    }

    [Fact]
    public void Norms_that_repeat_the_b_values_do_not_scale_them_again()
    {
        Scan scan = Read("0 250" + Bval[6..], Columns.Replace("\n1 0 0", "\n0.5 0 0"));
        Assert.Equal([0, 250, 1000], scan.Gradients.BValues.Take(3));
        Assert.Contains("only repeat the b-values", Assert.Single(scan.Warnings));
    }

    [Fact]
    public void A_trace_volume_is_named_and_a_small_b_is_not()
    {
        Scan scan = Read("5" + Bval[1..], Columns.Replace("0.6 0 -0.8", "0 0 0"));
        Assert.StartsWith("Volume 7 ", Assert.Single(scan.Warnings));
        Assert.Equal(5, scan.Gradients.BValues[0]);
    }

    [Theory]
    [InlineData("0 1000", Rows, "has 2 b-values but")]
    [InlineData("0 1000", "0 0 0\n1 0 0", "8 volumes but its gradient table has 2")]
    [InlineData("5 5 5 5 5 5 5 5", Rows, "the table has 0")]
    [InlineData(Bval, "0 1 -1 1 0 0 0 0\n0 0 0 0 1 1 0 0\n0 0 0 0 0 0 1 -1", "the table has 3")]
    [InlineData("1000 1000 1000 1000 1000 1000 1000 1000", Columns, "volume 0")]
    [InlineData("0 1e7 1e7 1e7 1e7 1e7 1e7 1e7", Rows, "s/mm²")]
    [InlineData("0 -1000 1000 1000 1000 1000 1000 1000", Rows, "not negative")]
    [InlineData(Rows, Bval, "one row or one column")]
    [InlineData(Bval, "\nx y z", "line 2 has 'x'")]
    [InlineData("", Rows, "no numbers")]
    public void A_faulty_table_is_refused_with_its_cause(string bval, string bvec, string cause) => AssertRefused(cause, () => Read(bval, bvec));

    [Theory]
    [InlineData("0 0 0 0\n1000 1 0 0", "first column")]
    [InlineData("0,0,0\n1000,0,0", "row 1 has 3")]
    public void Another_tool_s_table_is_not_taken_for_MRtrix_s(string text, string cause) => AssertRefused(cause, () => MrtrixTable.Read(files.Write("a", text), []));

    [Theory]
    [InlineData("701_DTI_Biobank_2mm_MB3S2_EPI_cl", 2)]
    [InlineData("dti_tra_dir16_AP_9_134431", 2)]
    [InlineData("hcph_multishell", 5)]
    public void Public_tables_fall_into_their_shells(string name, int shells)
    {
        var warnings = new List<string>();
        GradientTable table = FslTable.Read(SharedData.File($"formats/gradients/{name}.bval"), SharedData.File($"formats/gradients/{name}.bvec"), Oblique, warnings);
        Assert.Equal(shells, table.Shells.Count);
        Assert.Empty(warnings);
    }

    [Fact]
    public void A_header_s_table_wins_over_one_beside_it_with_a_warning()
    {
        GradientTable table = Read(Bval, Rows).Gradients;
        string mif = files.Write("sub.01.mif", Specimens.Mif(Ramp(Oblique, 8), table));
        files.Write("sub.01.b", Bytes(stream => MrtrixTable.Write(stream, table.Select([0, 2, 1, 3, 4, 5, 6, 7]))));
        Scan scan = ScanFile.Read(mif, new());
        AssertNear(table.DirectionsRas[1], scan.Gradients.DirectionsRas[1], 1e-6);
        Assert.Contains(scan.Warnings, warning => warning.Contains("sub.01.b disagree: their directions differ by up to 90.0 degrees", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(null, "no gradient table")]
    [InlineData("0 0 0 0", "64 volumes but its gradient table has 1")]
    [InlineData("mask", "a mask is one 3-D volume")]
    public void A_wrong_table_or_shape_is_refused_before_the_samples_are_unpacked(string? table, string cause)
    {
        var grid = new VoxelGrid(64, 64, 16, Mat3.Identity, Vec3.Zero);
        string path = files.Write("large.nii.gz", Nifti(new(grid, [.. Enumerable.Repeat(new float[grid.VoxelCount], 64)]), gzip: true));
        var named = new GradientFiles(Grad: table is null ? null : files.Write("table", table));
        long before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused(cause, () => _ = table == "mask" ? (object)MaskFile.Read(path, grid, null, null, []) : ScanFile.Read(path, named));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 64L * grid.VoxelCount);
    }

    public void Dispose() => files.Dispose();

    private Scan Read(string bval, string bvec, bool ignoreNorms = false)
    {
        files.Write("sub.01.bval", bval);
        files.Write("sub.01.bvec", bvec);
        return ScanFile.Read(files.Write("sub.01.nii.gz", Nifti(Ramp(Oblique, 8), gzip: true)), new() { IgnoreNorms = ignoreNorms });
    }
}
