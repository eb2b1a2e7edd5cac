using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Tests.Blocks;

namespace Blockhead.Tests.Fitting;

/// <summary>Work that is done ahead, on another thread or only once must leave no trace in a fit.</summary>
public class SharedWorkTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Relayed_files_keep_their_bytes_and_their_faults(int threads)
    {
        FitFile[] files = [.. Enumerable.Range(0, 50).Select(n => new FitFile($"{n}", stream => stream.Write(BitConverter.GetBytes(n))))];
        var written = new MemoryStream();
        void Save(IReadOnlyList<FitFile> relayed) => relayed.ToList().ForEach(file => file.Write(written));

        FileRelay.Run(files, threads, Save);

        Assert.Equal(Enumerable.Range(0, 50).SelectMany(BitConverter.GetBytes), written.ToArray());
        Assert.Throws<BadInputException>(() => FileRelay.Run([.. files, new("last", _ => throw new BadInputException("Too large."))], threads, Save));
    }

    [Fact]
    public void A_survey_is_kept_for_an_image_until_its_table_changes()
    {
        Scan scan = Synthetic.Scan(20);

        Assert.Same(ScanSurvey.Of(scan), ScanSurvey.Of(scan with { Warnings = ["Another warning."] }));
        Assert.NotSame(ScanSurvey.Of(scan), ScanSurvey.Of(scan with { Gradients = Synthetic.Table(seed: 2) }));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_rehearsal_reaches_blocks_and_fascicles_even_when_it_is_cut_short(bool stopped)
    {
        FitResult result = Rehearsal.Run(new(), new(stopped));

        Assert.NotEmpty(result.Fit.Fascicles);
        Assert.Equal("tissue", result.Report.Choices["background"]);
    }

    [Fact]
    public void A_rehearsal_hands_on_the_scan_or_its_fault()
    {
        Scan scan = Synthetic.Scan(20);

        Assert.Same(scan, Rehearsal.While(new() { Model = "csd" }, 2, () => scan));
        Assert.Throws<BadInputException>(() => Rehearsal.While(new() { Model = "csd" }, 2, () => throw new BadInputException("No such file.")));
    }

    [Fact]
    public void Asking_only_near_a_solid_misses_none_of_its_voxels()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 50; trial++)
        {
            (VoxelGrid grid, Vec3 center, Mat3 halfEdges) = (random.Cube(12).Grid, random.Vector(-15, 15), 3 * random.VoxelEdges());
            bool Inside(int voxel) => (halfEdges.Inverse() * (grid.CenterRas(voxel) - center)).ToArray().All(share => Math.Abs(share) <= 1);

            Assert.Equal(Enumerable.Range(0, grid.VoxelCount).Where(Inside), Region.Near(grid, center, halfEdges, Inside).Voxels);
        }
    }
}
