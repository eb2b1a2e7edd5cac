using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models.Blocks;
using ICSharpCode.SharpZipLib.BZip2;
using static Blockhead.Tests.Formats.Samples;

namespace Blockhead.Tests.Formats;

/// <summary>A damaged file is read or refused, with a bounded allocation.</summary>
public sealed partial class MutationTests : IDisposable
{
    private const int Mutants = 400;
    private const long MostBytes = 32 << 20;

    private static readonly string[] OddNumbers = ["0", "-1", "1", "2", "7", "999", "30000", "2147483647", "9223372036854775807", "1e30", "1e999", "nan", "0.5", "null", "[]", ""];
    private static readonly GradientTable Table = Synthetic.Table(1, 8);
    private static readonly Image Series = Ramp(Oblique, Table.Count);
    private static readonly Lazy<FitResult> Tensor = new(() => Synthetic.FitTensor(Synthetic.Scan(20, Table), 20));
    private static readonly Lazy<FitResult> Blocks = new(() => FitRunner.Run(
        Synthetic.Scan(20, Table), Region.Whole(Synthetic.Grid), new() { Sigma = 20, Options = new Dictionary<string, string> { ["background"] = "tissue", ["max-blocks"] = "1" } }, new()));

    private readonly Samples files = new();

    public static TheoryData<string> TractForms => [.. Specimens.TractForms];

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("dwi.nii")]
    [InlineData("dwi.nii.gz")]
    [InlineData("dwi.bval")]
    [InlineData("dwi.bvec")]
    [InlineData("dwi.b")]
    [InlineData("dwi.nrrd")]
    [InlineData("bzip2.nrrd")]
    [InlineData("dwi.mif")]
    [InlineData("dwi.mif.gz")]
    public void Scans_and_tables(string name)
    {
        byte[] nrrd = Bytes(stream => NrrdWriter.Write(stream, RegionValues.Gather(Series, Region.Whole(Oblique)), 0, Table));
        int data = nrrd.AsSpan().IndexOf("\n\n"u8) + 2;
        var clean = new Dictionary<string, byte[]>
        {
            ["dwi.nii"] = Nifti(Series),
            ["dwi.nii.gz"] = Nifti(Series, gzip: true),
            ["dwi.bval"] = Bytes(stream => FslTable.WriteBval(stream, Table)),
            ["dwi.bvec"] = Bytes(stream => FslTable.WriteBvec(stream, Table, Oblique)),
            ["dwi.b"] = Bytes(stream => MrtrixTable.Write(stream, Table)),
            ["dwi.nrrd"] = nrrd,
            ["bzip2.nrrd"] =
            [
                .. Encoding.ASCII.GetBytes(Encoding.ASCII.GetString(nrrd[..data]).Replace("gzip", "bzip2")),
                .. Bytes(stream => BZip2.Compress(new MemoryStream(Nifti(Series)[352..]), stream, isStreamOwner: false, level: 1)),
            ],
            ["dwi.mif"] = Specimens.Mif(Series, Table),
            ["dwi.mif.gz"] = Gzip(Specimens.Mif(Series, Table)),
        };
        Dictionary<string, string> paths = clean.ToDictionary(file => file.Key, file => files.Write(file.Key, file.Value));
        Survives(clean[name], bytes =>
        {
            files.Write(name, bytes);
            ScanFile.Read(paths[name.StartsWith("dwi.b", StringComparison.Ordinal) ? "dwi.nii" : name], name switch
            {
                "dwi.b" => new(Grad: paths[name]),
                "dwi.bval" or "dwi.bvec" => new(paths["dwi.bval"], paths["dwi.bvec"]),
                _ => new GradientFiles(),
            });
        });
    }

    [Fact]
    public void Segmentations() => Survives(Specimens.Segments(), bytes => MaskFile.Read(files.Write("a.seg.nrrd", bytes), new(4, 1, 1, Mat3.Identity, new(-3, 0, 0)), null, "lesion", []));

    [Fact]
    public void FreeSurfer_volumes()
    {
        static IEnumerable<byte> Words(params int[] words) => words.SelectMany(word => BitConverter.GetBytes(word).Reverse());
        float[] placement = [1, 1, 1, -1, 0, 0, 0, 0, -1, 0, 1, 0, 3, 4, 5];
        byte[] header = [.. Words(1, 4, 3, 2, 1, 1, 0), 0, 1, .. Words(Array.ConvertAll(placement, BitConverter.SingleToInt32Bits))];
        Survives(Gzip([.. header, .. new byte[284 - header.Length], .. Words([.. Enumerable.Range(0, 24)])]), bytes => ImageFile.Read(files.Write("a.mgz", bytes), []));
    }

    [Fact]
    public void Saved_boxes() => Survives(
        """{"markups":[{"type":"ROI","coordinateUnits":["mm"],"center":[1,2,3],"size":[9,9,9],"orientation":[0,1,0,1,0,0,0,0,1],"insideOut":false}]}"""u8.ToArray(),
        bytes => MarkupsFile.ReadBox(files.Write("a.mrk.json", bytes)));

    [Fact]
    public void Trx_archives() => Survives(
        Bytes(stream =>
        {
            using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
            foreach ((string name, int[] words) in (ValueTuple<string, int[]>[])[("positions.3.float32", new int[15]), ("offsets.uint32", [0, 2, 5])])
            {
                using Stream entry = archive.CreateEntry(name, CompressionLevel.NoCompression).Open();
                entry.Write([.. words.SelectMany(BitConverter.GetBytes)]);
            }
        }),
        bytes => Specimens.ReadLines(files.Write("a.trx", bytes)));

    [Theory]
    [MemberData(nameof(TractForms))]
    public void Streamlines(string form)
    {
        Scan scan = Synthetic.Scan(20, Table);
        Survives(Specimens.Tracts(form, [[scan.Grid.CenterRas(0), scan.Grid.CenterRas(200)], .. Specimens.Lines(new(1))]), bytes =>
        {
            var start = new TractStart(scan, Region.Whole(scan.Grid));
            Specimens.ReadLines(files.Write(form, bytes)).ForEach(start.Add);
            Assert.Null(Record.Exception(() => BlockCheck.Checked(start.Blocks(form, []))));
        });
    }

    [Theory]
    [InlineData("tensor", "report.json")]
    [InlineData("tensor", "acquisition.json")]
    [InlineData("tensor", "mask.nii.gz")]
    [InlineData("tensor", "mask.nrrd")]
    [InlineData("tensor", "tensor.nii.gz")]
    [InlineData("tensor", "s0.nrrd")]
    [InlineData("blocks", "model.json")]
    [InlineData("blocks", "acquisition.json")]
    [InlineData("blocks", "shell-means.nrrd")]
    public void Saved_fits(string model, string name)
    {
        FitResult fit = (model == "tensor" ? Tensor : Blocks).Value with { MapFormat = Path.GetExtension(name) == ".nrrd" ? MapFormat.Nrrd : MapFormat.Nifti };
        Dictionary<string, byte[]> saved = FitFolder.Files(fit).ToDictionary(file => file.Name, file => Bytes(file.Write));
        Survives(saved[name], bytes =>
        {
            saved[name] = bytes;
            SavedFit loaded = FitFolder.Load(saved);
            loaded.Predict(Table);
            Assert.NotEmpty(loaded.Fit.Maps);
        });
    }

    private static void Survives(byte[] clean, Action<byte[]> read)
    {
        read(clean);
        int refused = 0;
        for (int seed = 0; seed < Mutants; seed++)
        {
            byte[] mutant = Mutate(clean, new(seed));
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() => read(mutant));
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.True(error is null or BadInputException && allocated < MostBytes, $"Seed {seed} took {allocated} bytes. {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, Mutants / 10, Mutants);
    }

    private static byte[] Mutate(byte[] file, Random random)
    {
        // Most damage to gzip only fails its checksum, so half of it is done inside.
        if (file is [0x1f, 0x8b, ..] && random.Next(2) == 0)
        {
            return Gzip(Mutate(Bytes(new GZipStream(new MemoryStream(file), CompressionMode.Decompress).CopyTo), random));
        }

        int at = random.Next(random.Next(2) == 0 ? file.Length : Math.Min(file.Length, 400)), end = Math.Min(file.Length, at + random.Next(1, 30));
        MatchCollection numbers = Number().Matches(Encoding.Latin1.GetString(file));
        return random.Next(8) switch
        {
            0 => file[..at],
            1 => [.. file[..at], .. file[end..]],
            2 => [.. file[..end], .. file[at..]],
            3 => [.. file[..at], (byte)random.Next(256), .. file[(at + 1)..]],
            > 4 when numbers.Count > 0 && numbers[random.Next(numbers.Count)] is var number =>
                [.. file[..number.Index], .. Encoding.ASCII.GetBytes(OddNumbers[random.Next(OddNumbers.Length)]), .. file[(number.Index + number.Length)..]],
            _ => [.. file[..at], .. random.GetItems<byte>([0, 0x7f, 0xff], Math.Min(4, end - at)), .. file[Math.Min(at + 4, end)..]],
        };
    }

    [GeneratedRegex("[0-9][0-9.]*")]
    private static partial Regex Number();
}
