using Blockhead.Drawing;
using Blockhead.Imaging;

namespace Blockhead.Tests.Drawing;

public class StageTests
{
    private static readonly Vec3 Red = new(1, 0, 0), Blue = new(0, 0, 1), Center = new(12, -30, 7);

    /// <summary>Oblique, anisotropic and left-handed.</summary>
    private static readonly VoxelGrid Grid = new VoxelGrid(1, 1, 1, Mat3.Rotation(new(0.2, -0.1, 0.3)) * Mat3.Diagonal(-2, 2, 3), Center).Around([Center], 55);

    private static readonly Solid Head = Envelope.Of(Region.Where(Grid, voxel => (Grid.CenterRas(voxel) - Center).Length < 50));

    [Theory]
    [InlineData("From the left", 'L', 0)]
    [InlineData("From the right", 'R', 0)]
    [InlineData("From the front", 'A', 0)]
    [InlineData("From above", 'S', 0)]
    [InlineData("From the left", 'L', 2)]
    [InlineData("From above", 'S', 2)]
    public void TheNearSolidHidesTheFarOneAndLettersTellTheTruth(string caption, char onlooker, double turn)
    {
        View view = View.All.Single(view => view.Caption == caption);
        Mat3 axes = Mat3.Rotation(turn * new Vec3(0.6, 0, 0.8));
        Vec3 Towards(char letter, double millimetres) => millimetres * axes.Combine(Balls.Towards(letter));
        Vec3 at = Center + Towards(view.Across[1], 25) + Towards(view.Down[0], 10);
        Solid[] solids = [Balls.Solid(at + Towards(onlooker, 15), 10, Red), Balls.Solid(at - Towards(onlooker, 15), 8, Blue)];
        var stage = new Stage(Head, solids, axes, pixels: 200);
        Picture picture = stage.Draw(view, solids);

        Assert.Empty(Balls.PixelsOf(picture, 2));
        Assert.Equal(picture.Pixels, stage.Draw(view, solids.Reverse()).Pixels);
        Assert.NotEmpty(Balls.PixelsOf(stage.Draw(view, solids[1..]), 2));

        Vec3[] red = Balls.PixelsOf(picture, 0);
        Vec3 millimetres = (Balls.Middle(red) - new Vec3(picture.Width, picture.Height, 0) / 2) / stage.PixelsPerMillimetre;
        Assert.InRange((millimetres - new Vec3(25, -10, 0)).Length, 0, 1);
        Assert.InRange(Math.Sqrt(red.Length / Math.PI) / stage.PixelsPerMillimetre, 9.7, 10.3);
        Assert.InRange((stage.Place(view, at).With(2, 0) - Balls.Middle(red)).Length, 0, 0.3);
    }

    [Fact]
    public void SolidsThatOverlapMeetWhereTheirSurfacesDo()
    {
        // Equal balls meet in the plane halfway between them, which is seen edge on.
        Solid[] solids = [Balls.Solid(Center + new Vec3(6, 0, 0), 20, Red), Balls.Solid(Center - new Vec3(6, 0, 0), 20, Blue)];
        var stage = new Stage(Head, solids, Mat3.Identity, pixels: 200);
        Picture picture = stage.Draw(View.Top, solids);
        Assert.Equal(stage.Place(View.Top, Center).X, Balls.PixelsOf(picture, 0).Min(pixel => pixel.X), 2.0);
        Assert.Equal(stage.Place(View.Top, Center).X, Balls.PixelsOf(picture, 2).Max(pixel => pixel.X), 2.0);
    }

    [Fact]
    public void ABallIsShadedSmoothlyFromAboveAndHasASoftEdge()
    {
        Solid ball = Balls.Solid(Center, 40, Red);
        var stage = new Stage(Head, [ball], Mat3.Identity, pixels: 300);
        Picture picture = stage.Draw(View.Front, [ball]);
        Vec3 middle = stage.Place(View.Front, Center).With(2, 0);
        Colour At(Vec3 pixel) => picture.Pixels[(int)pixel.Y * picture.Width + (int)pixel.X];
        double radius = 40 * stage.PixelsPerMillimetre;
        Vec3[] red = Balls.PixelsOf(picture, 0), inner = Array.FindAll(red, pixel => (pixel - middle).Length < 0.9 * radius);

        // A crack between triangles, or a flat facet's edge, would be a jump.
        Assert.InRange(inner.Max(pixel => Math.Abs(At(pixel).Red - At(pixel + new Vec3(1, 0, 0)).Red) + Math.Abs(At(pixel).Green - At(pixel + new Vec3(1, 0, 0)).Green)), 1, 20);
        Assert.True(At(middle - new Vec3(0, radius / 2, 0)).Red > At(middle + new Vec3(0, radius / 2, 0)).Red + 40);
        Assert.InRange(picture.Pixels.Count(pixel => pixel.Green is > 115 and < 175), radius, 2 * Math.PI * radius);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    public void TheEnvelopeHasTheTissuesSizeEvenForOneSlice(int slices)
    {
        Solid envelope = Envelope.Of(Region.Whole(new(60, 50, slices, Mat3.Diagonal(3, 3, 2), Vec3.Zero)));
        double Extent(int axis) => envelope.PointsRas.Max(point => point[axis]) - envelope.PointsRas.Min(point => point[axis]);
        Assert.All([Extent(0) / 180, Extent(1) / 150, Extent(2) / (2 * slices)], ratio => Assert.InRange(ratio, 0.75, 1.25));
    }
}
