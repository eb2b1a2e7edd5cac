using System.Text;
using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Fascicles;

namespace Blockhead.Tests.Blocks;

public class FascicleTests
{
    private static readonly Region Space = Region.Whole(new(48, 48, 10, Mat3.Diagonal(-2, 2, 2), new(47, -47, -9)));

    private static readonly Block[] Fork = [Bar(-40, 0, 0, 0), Bar(0, 0, 40, 0), Bar(0, 0, 28, 28, width: 7)];

    [Fact]
    public void Blocks_end_to_end_are_one_fascicle_with_their_length_volume_and_profile()
    {
        BlockFit fit = Link(Bar(-30, 0, 0, 0, fa: 0.5), Bar(0, 0, 30, 0, fa: 0.7));
        Fascicle fascicle = Assert.Single(fit.Fascicles);
        Assert.Equal(60, fascicle.Length, 4.0);
        Assert.Equal(60 * 8 * 8, fascicle.Volume, 40.0);
        Assert.Equal(0.6, fascicle.Tissue.Fa, 1e-6);
        Assert.Equal(0.5, fascicle.Profile[1].Tissue.Fa, 1e-6);
        Assert.Equal(0.7, fascicle.Profile[^2].Tissue.Fa, 1e-6);
        Assert.Equal(60 * 8 * 8 / 8, fit.Maps[0].Values.Values.Count(label => label == 1));
    }

    [Fact]
    public void Blocks_side_by_side_share_a_line_between_them() =>
        Assert.All(Assert.Single(Link(Bar(-30, -4, 30, -4), Bar(-30, 4, 30, 4)).Fascicles).Profile, station => Assert.Equal(0, station.Position.Y, 1.0));

    [Theory]
    [InlineData(30)]
    [InlineData(90)]
    public void Crossing_bundles_stay_apart(double degrees)
    {
        (double y, double x) = double.SinCosPi(degrees / 180);
        BlockFit fit = Link(Bar(-40, 0, 0, 0), Bar(0, 0, 40, 0), Bar(-36 * x, -36 * y, 0, 0), Bar(0, 0, 36 * x, 36 * y));
        Assert.Equal([1, 1, 2, 2], fit.Blocks.Select(block => block.Fascicle));
    }

    [Fact]
    public void A_branch_runs_on_through_the_trunk_without_owning_it()
    {
        BlockFit fit = Link(Fork);
        Assert.Equal([1, 1, 2], fit.Blocks.Select(block => block.Fascicle));
        Assert.Equal(1, fit.Fascicles[1].BranchOf);
        Assert.Contains(1, fit.Fascicles[1].Blocks);
        Assert.Equal(-40, fit.Fascicles[1].Profile[0].Position.X, 4.0);
    }

    [Fact]
    public void A_ring_is_followed_once()
    {
        Block[] ring = [.. Enumerable.Range(0, 12).Select(side => Bar(30 * double.CosPi(side / 6.0), 30 * double.SinPi(side / 6.0), 30 * double.CosPi((side + 1) / 6.0), 30 * double.SinPi((side + 1) / 6.0)))];
        Assert.Equal(2 * Math.PI * 30, Assert.Single(Link(ring).Fascicles).Length, 15.0);
    }

    [Fact]
    public void A_large_nearly_isotropic_block_neither_joins_bundles_nor_outranks_them() =>
        Assert.Equal([1, 3, 2], Link(Bar(-44, 0, -15, 0), Bar(-15, 0, 20, 0, width: 20, fa: 0.03), Bar(20, 0, 44, 0)).Blocks.Select(block => block.Fascicle));

    [Fact]
    public void Undetermined_values_are_left_out_of_the_means()
    {
        TissueMeans means = Assert.Single(Link(Bar(-30, 0, 0, 0, fa: 0.5) with { Errors = default }, Bar(0, 0, 30, 0) with { Errors = new(null, null, 0.01) }).Fascicles).Tissue;
        Assert.Equal(0.7, means.Fa, 1e-9);
        Assert.Equal([double.NaN, double.NaN, double.NaN], [means.Md, means.Ad, means.Rd]);
    }

    [Fact]
    public void Fascicles_come_back_from_the_model_file_whole()
    {
        BlockFit fit = Link([.. Fork, Bar(200, 0, 230, 0)]);
        using var stream = new MemoryStream(Bytes(fit, ModelJson.FileName));
        SavedBlocks read = ModelJson.Read(stream, "model.json");
        Assert.Equal([1, 1, 2, 3], read.Blocks.Select(block => block.Fascicle));
        Assert.Equal(fit.Fascicles.SelectMany(fascicle => fascicle.Profile), read.Fascicles.SelectMany(fascicle => fascicle.Profile));
        Assert.Equal(fit.Fascicles.SelectMany(fascicle => fascicle.Blocks), read.Fascicles.SelectMany(fascicle => fascicle.Blocks));
        Assert.Equal(fit.Fascicles.Select(f => (f.Volume, f.Tissue, f.BranchOf)), read.Fascicles.Select(f => (f.Volume, f.Tissue, f.BranchOf)));
    }

    [Fact]
    public void A_fit_without_blocks_writes_empty_tables_and_tracks()
    {
        Assert.Contains("count: 0\n", Encoding.ASCII.GetString(Bytes(Link(), "centerlines.tck")));
        Assert.Single(Bytes(Link(), "fascicles.csv"), (byte)'\n');
    }

    private static byte[] Bytes(BlockFit fit, string name)
    {
        using var stream = new MemoryStream();
        FitFolder.FilesOf(fit).Single(file => file.Name == name).Write(stream);
        return stream.ToArray();
    }

    private static BlockFit Link(params Block[] blocks) => new BlockFit(blocks, Space, null).Linked(Synthetic.Table());

    private static Block Bar(double x0, double y0, double x1, double y1, double width = 8, double fa = 0.7)
    {
        Vec3 from = new(x0, y0, 0), to = new(x1, y1, 0);
        return new((from + to) / 2, Mat3.Frame((to - from).Unit(), new(0, 0, 1)), new((to - from).Length, 8, width), new(300, 0.0007, fa)) { Errors = new(1, 1e-5, 0.01) };
    }
}
