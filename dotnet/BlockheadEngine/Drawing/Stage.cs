using System.Numerics;
using Blockhead.Imaging;

namespace Blockhead.Drawing;

/// <summary>Draws solids in front of a backdrop, without perspective. All of its pictures have one scale. It is for one thread.</summary>
internal sealed class Stage
{
    /// <summary>In pixels, around all that is drawn.</summary>
    private const int Margin = 2;

    /// <summary>The shares of the light that come from everywhere, from the lamp, and from the onlooker.</summary>
    private const float Ambient = 0.1f, FromLamp = 0.56f, FromOnlooker = 0.26f;

    /// <summary>The light that is added where the lamp is mirrored, and the power of the cosine that narrows it.</summary>
    private const float Gloss = 0.12f, GlossPower = 24;

    /// <summary>The shares of their brightness that contours keep.</summary>
    private const float SolidContour = 0.62f, BackdropContour = 0.76f;

    /// <summary>Above the onlooker's left shoulder, in a view's axes.</summary>
    private static readonly Vector3 Lamp = Vector3.Normalize(new(-0.4f, -0.6f, -0.7f)), Mirrored = Vector3.Normalize(Lamp - Vector3.UnitZ);

    private readonly Solid backdrop;
    private readonly Mat3 headAxes;
    private readonly Vec3 middle, size;
    private readonly Dictionary<View, Colour[]> backgrounds = [];

    /// <param name="backdrop">Hides nothing, wherever it lies.</param>
    /// <param name="solids">All that must fit into the pictures.</param>
    /// <param name="headAxes">By rows: the head's own right, front and top, in RAS.</param>
    /// <param name="pixels">Along the longest side of any view.</param>
    public Stage(Solid backdrop, IEnumerable<Solid> solids, Mat3 headAxes, int pixels)
    {
        (this.backdrop, this.headAxes) = (backdrop, headAxes);
        (Vector3 low, Vector3 high, Matrix4x4 turn) = (new(float.MaxValue), new(float.MinValue), Single(headAxes));
        foreach (Solid solid in solids.Append(backdrop))
        {
            foreach (Vector3 point in solid.PointsRas)
            {
                Vector3 at = Vector3.TransformNormal(point, turn);
                (low, high) = (Vector3.MinNative(low, at), Vector3.MaxNative(high, at));
            }
        }

        (middle, Vec3 millimetres) = low.X < high.X ? (headAxes.Combine(Vec3.Of(low + high) / 2), Vec3.Of(high - low)) : (Vec3.Zero, new(1, 1, 1));
        PixelsPerMillimetre = (pixels - 2 * Margin) / Math.Max(millimetres.X, Math.Max(millimetres.Y, millimetres.Z));
        size = PixelsPerMillimetre * millimetres;
    }

    public double PixelsPerMillimetre { get; }

    /// <summary>X and Y are pixels from the picture's top left corner, and Z is pixels behind the middle of the stage.</summary>
    public Vec3 Place(View view, Vec3 ras) => PixelsPerMillimetre * (view.Axes * (headAxes * (ras - middle))) + new Vec3(Width(view), Height(view), 0) / 2;

    public Picture Draw(View view, IEnumerable<Solid> solids)
    {
        if (!backgrounds.TryGetValue(view, out Colour[]? background))
        {
            var paper = new Colour[Width(view) * Height(view)];
            Array.Fill(paper, Colour.White);
            background = backgrounds[view] = Draw(view, [backdrop], BackdropContour, paper);
        }

        return new(Width(view), Height(view), Draw(view, solids, SolidContour, background));
    }

    private static Matrix4x4 Single(Mat3 m) => Matrix4x4.Create(new(m.Column(0).ToSingle(), 0), new(m.Column(1).ToSingle(), 0), new(m.Column(2).ToSingle(), 0), Vector4.UnitW);

    private static float Light(Vector3 normal) =>
        Ambient + FromLamp * Math.Max(0, Vector3.Dot(normal, Lamp)) + FromOnlooker * Math.Max(0, -normal.Z) + Gloss * Shine(Vector3.Dot(normal, Mirrored));

    /// <summary>Schlick's stand-in for the power, which would take most of a picture's time.</summary>
    private static float Shine(float cosine) => cosine > 0 ? cosine / (GlossPower - (GlossPower - 1) * cosine) : 0;

    private int Width(View view) => (int)Math.Round(view.Axes[0].Abs().Dot(size)) + 2 * Margin;

    private int Height(View view) => (int)Math.Round(view.Axes[1].Abs().Dot(size)) + 2 * Margin;

    private Colour[] Draw(View view, IEnumerable<Solid> solids, float contourLight, Colour[] background)
    {
        (Matrix4x4 turn, Vector3 origin, float scale) = (Single(view.Axes * headAxes), Place(view, Vec3.Zero).ToSingle(), (float)PixelsPerMillimetre);
        using var canvas = new Canvas(Width(view), Height(view), contourLight);
        Vector4[] points = [];
        foreach (Solid solid in solids)
        {
            points = points.Length < solid.PointsRas.Length ? new Vector4[solid.PointsRas.Length] : points;
            for (int point = 0; point < solid.PointsRas.Length; point++)
            {
                points[point] = new(origin + scale * Vector3.TransformNormal(solid.PointsRas[point], turn), Light(Vector3.TransformNormal(solid.Normals[point], turn)));
            }

            canvas.Draw(points, solid.Triangles, solid.Shades);
        }

        return canvas.Over(background);
    }
}
