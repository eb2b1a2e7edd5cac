using Blockhead.Compute;
using Blockhead.Drawing;
using Blockhead.Imaging;

namespace Blockhead.Tests.Drawing;

/// <summary>Solids whose pictures are known.</summary>
internal static class Balls
{
    public static Surface Surface(Vec3 center, double radius, Vec3 colour)
    {
        var volume = new Volume(new VoxelGrid(1, 1, 1, radius / 8 * Mat3.Identity, center).Around([center], 1.5 * radius), 1);
        for (int voxel = 0; voxel < volume.Values.Length; voxel++)
        {
            volume.Values[voxel] = (float)(radius - (volume.Grid.CenterRas(voxel) - center).Length);
        }

        (Vec3[] points, int[] triangles) = IsoSurface.Of(volume, level: 0);
        return new("ball", "", [.. points.SelectMany(point => point.ToArray()).Select(x => (float)x)], triangles, [], colour);
    }

    public static Solid Solid(Vec3 center, double radius, Vec3 colour) => Blockhead.Drawing.Solid.Of(Surface(center, radius, colour));

    /// <summary>The columns and rows of the pixels in which one of red (0), green and blue stands out.</summary>
    public static Vec3[] PixelsOf(Picture picture, int channel) =>
    [
        .. from place in Enumerable.Range(0, picture.Pixels.Length)
           let pixel = picture.Pixels[place]
           where 3 * new Vec3(pixel.Red, pixel.Green, pixel.Blue)[channel] - pixel.Red - pixel.Green - pixel.Blue > 100
           select new Vec3(place % picture.Width + 0.5, place / picture.Width + 0.5, 0),
    ];

    public static Vec3 Middle(Vec3[] points) => points.Aggregate((a, b) => a + b) / points.Length;

    /// <summary>The RAS direction that a letter names.</summary>
    public static Vec3 Towards(char letter) => letter switch
    {
        'R' => new(1, 0, 0),
        'L' => new(-1, 0, 0),
        'A' => new(0, 1, 0),
        'P' => new(0, -1, 0),
        'S' => new(0, 0, 1),
        _ => new(0, 0, -1),
    };
}
