using Blockhead.Comparison;
using Blockhead.Drawing;
using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models.Blocks;
using Blockhead.Reporting;

namespace Blockhead.Tests.Comparison;

public class ReportTests
{
    /// <summary>Oblique and anisotropic, with i running down, j to the right and k backwards.</summary>
    private static readonly VoxelGrid Grid = new(30, 40, 20, Mat3.Rotation(new(0.2, -0.1, 0.3)) * Mat3.FromColumns(new(0, 0, -1.5), new(1, 0, 0), new(0, -2.5, 0)), new(5, 6, 7));

    [Fact]
    public void SlicesAreRadiologicalWhateverTheVoxelOrder()
    {
        Slice[] slices = Slice.Through(Region.Whole(Grid));
        Assert.Equal(["Axial RL AP", "Coronal RL SI", "Sagittal AP SI"], slices.Select(slice => $"{slice.Caption.Split(',')[0]} {slice.Across.Letters} {slice.Down.Letters}"));
        foreach (Slice slice in slices)
        {
            Vec3 At(int column, int row) => Grid.CenterRas(slice.VoxelAt(column, row));
            static Vec3 Towards(char letter) => Vec3.Zero.With("LPI".IndexOf(letter, StringComparison.Ordinal), -1);
            Assert.InRange((At(1, 0) - At(0, 0)).Unit().Dot(Towards(slice.Across.Letters[1])), 0.9, 1);
            Assert.InRange((At(0, 1) - At(0, 0)).Unit().Dot(Towards(slice.Down.Letters[1])), 0.9, 1);
            Assert.Equal(0, (slice.Place(At(3, 5)) - new Vec3(3.5 * slice.Across.Spacing, 5.5 * slice.Down.Spacing, 0)).Length, 1e-9);
        }
    }

    [Fact]
    public void AnOutlineHoldsThePixelsThatTheBlockHolds()
    {
        var block = new Block(Grid.ToRas(new(14.3, 21.2, 9.6)), Mat3.Frame(new(1, 2, 1), new(0, 0, 1)), new(28, 15, 11), Synthetic.Tissue);
        foreach (Slice slice in Slice.Through(Region.Whole(Grid)))
        {
            IReadOnlyList<Vec3> corners = Assert.Single(SurfaceSection.Cut(BlockMesh.Of([block]).ToSurface([block]), slice)).Corners;
            Vec3[] centers = [.. from row in Enumerable.Range(0, slice.Down.Count) from column in Enumerable.Range(0, slice.Across.Count) select Grid.CenterRas(slice.VoxelAt(column, row))];
            bool InBlock(Vec3 ras) => Enumerable.Range(0, 3).All(axis => Math.Abs(block.Axes[axis].Dot(ras - block.Center)) < block.Size[axis] / 2);
            bool InOutline(Vec3 ras) => corners.Select((corner, n) => Math.Sign((corners[(n + 1) % corners.Count] - corner).Cross(slice.Place(ras) - corner).Z)).Distinct().Count() == 1;
            Assert.InRange(centers.Count(InBlock), 40, centers.Length / 2);
            Assert.Equal(centers.Where(InBlock), centers.Where(InOutline));
        }
    }

    [Fact]
    public void ThePageEscapesTextAndNeedsNothingElse()
    {
        Scan scan = Synthetic.Scan(20);
        FitResult tensor = Synthetic.FitTensor(scan, 20);
        Block[] blocks = [new(scan.Grid.ToRas(new(3, 3, 2)), Mat3.Identity, new(4, 4, 4), Synthetic.Tissue)];
        FitResult drawn = tensor with
        {
            Fit = new BlockFit(blocks, tensor.Region, null),
            Report = tensor.Report with { Blocks = 1, Warnings = ["b < 50 <img>"], History = [new(0.1, "growing", 9e5, 0), new(0.2, "done", tensor.Report.Aicc!.Value, 1)] },
        };
        FitRanking ranking = FitRanking.Of([Candidate.Of("<script>&", drawn), Candidate.Of("tensor", tensor)]);
        foreach ((string page, string anatomy) in new[] { (HtmlReport.Of(ranking, scan), "the scan's mean"), (HtmlReport.Of(ranking), "not the scan") })
        {
            Assert.All(["&lt;script&gt;&amp;", "b &lt; 50 &lt;img&gt;", "<polygon", "class=\"line\"", "not a medical device", anatomy], text => Assert.Contains(text, page, StringComparison.Ordinal));
            Assert.DoesNotMatch("<script|<img|https?://|href=\"(?!data:)|[\" ,MHV]NaN", page);
        }
    }
}
