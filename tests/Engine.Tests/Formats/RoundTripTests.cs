using Blockhead.Formats;
using Blockhead.Imaging;
using static Blockhead.Tests.Formats.Samples;

namespace Blockhead.Tests.Formats;

public sealed class RoundTripTests : IDisposable
{
    private const int Seeds = 30;

    private readonly Samples files = new();

    public static TheoryData<string> TractForms => [.. Specimens.TractForms];

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("fsl.nii.gz")]
    [InlineData("mrtrix.nii")]
    [InlineData("dwi.nrrd")]
    [InlineData("dwi.mif")]
    [InlineData("dwi.mif.gz")]
    public void A_random_scan_on_a_random_grid_reads_back(string name)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            Vec3 Vector(double scale) => scale * new Vec3(random.NextDouble() - 0.5, random.NextDouble() - 0.5, random.NextDouble() - 0.5);
            Mat3 axes = Mat3.Rotation(Vector(6)) * Mat3.Diagonal(seed % 2 == 0 ? 1.1 : -1.1, 0.5 + random.NextDouble(), 3);
            var grid = new VoxelGrid(random.Next(1, 6), random.Next(1, 6), random.Next(1, 6), axes, Vector(200));
            var table = new GradientTable([0, .. Enumerable.Range(0, 8).Select(_ => (double)random.Next(100, 4000))], [default, .. Enumerable.Range(0, 8).Select(_ => Vector(1))]);
            var image = new Image(grid, [.. table.BValues.Select(_ => Enumerable.Range(0, grid.VoxelCount).Select(_ => random.Next(-9999, 9999) / 4f).ToArray())]);
            files.Write("fsl.bval", Bytes(stream => FslTable.WriteBval(stream, table)));
            files.Write("fsl.bvec", Bytes(stream => FslTable.WriteBvec(stream, table, grid)));
            string grad = files.Write("table.b", Bytes(stream => MrtrixTable.Write(stream, table)));
            string path = files.Write(name, name switch
            {
                "dwi.nrrd" => Bytes(stream => NrrdWriter.Write(stream, RegionValues.Gather(image, Region.Whole(grid)), 0, table)),
                "dwi.mif" => Specimens.Mif(image, table),
                "dwi.mif.gz" => Gzip(Specimens.Mif(image, table)),
                _ => Nifti(image, gzip: name == "fsl.nii.gz"),
            });

            Scan scan = ScanFile.Read(path, new(Grad: name == "mrtrix.nii" ? grad : null));

            AssertSameImage(image, scan.Image);
            Assert.Empty(scan.Warnings);
            Assert.All(table.BValues.Zip(scan.Gradients.BValues), pair => Assert.Equal(pair.First, pair.Second, 1e-6));
            Assert.All(table.DirectionsRas.Zip(scan.Gradients.DirectionsRas), pair => AssertNear(pair.First, pair.Second, 1e-5));
        }
    }

    [Theory]
    [MemberData(nameof(TractForms))]
    public void Random_streamlines_read_back_in_ras(string form)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            Vec3[][] lines = Specimens.Lines(new(seed));
            Assert.Equal(lines, Specimens.ReadLines(files.Write(form, Specimens.Tracts(form, lines))));
        }
    }
}
