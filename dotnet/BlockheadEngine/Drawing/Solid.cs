using System.Numerics;
using System.Runtime.InteropServices;
using Blockhead.Imaging;

namespace Blockhead.Drawing;

/// <summary>A closed surface that is ready to be drawn: it has a normal at each point, and a colour for each level of light.</summary>
internal sealed class Solid
{
    private const int Levels = 48;

    /// <summary>A surface has its own colour in this much light. With less it goes towards shadow, and with more towards white.</summary>
    private const double PlainLight = 0.8, DeepestShadow = 0.72, BrightestShine = 0.4;

    /// <param name="triangles">Wound anticlockwise from outside.</param>
    /// <param name="shade">The colour in a light from 0 to 1.</param>
    public Solid(Vector3[] pointsRas, int[] triangles, Func<double, Colour> shade)
    {
        (PointsRas, Triangles, Normals, Shades) = (pointsRas, triangles, new Vector3[pointsRas.Length], new Colour[Levels]);
        for (int corner = 0; corner < triangles.Length; corner += 3)
        {
            (int a, int b, int c) = (triangles[corner], triangles[corner + 1], triangles[corner + 2]);
            Vector3 normal = Vector3.Cross(pointsRas[b] - pointsRas[a], pointsRas[c] - pointsRas[a]);
            (Normals[a], Normals[b], Normals[c]) = (Normals[a] + normal, Normals[b] + normal, Normals[c] + normal);
        }

        foreach (ref Vector3 normal in Normals.AsSpan())
        {
            normal = normal.Length() is > 0 and var length ? normal / length : default;
        }

        for (int level = 0; level < Levels; level++)
        {
            Shades[level] = shade(level / (Levels - 1.0));
        }
    }

    public Vector3[] PointsRas { get; }

    public Vector3[] Normals { get; }

    public int[] Triangles { get; }

    public Colour[] Shades { get; }

    public static Solid Of(Surface surface)
    {
        Colour colour = Colour.Of(surface);
        return new(MemoryMarshal.Cast<float, Vector3>(surface.PointsRas).ToArray(), surface.Triangles, light => light < PlainLight
            ? colour.Towards(default, DeepestShadow * (1 - light / PlainLight))
            : colour.Towards(Colour.White, BrightestShine * (light - PlainLight) / (1 - PlainLight)));
    }
}
