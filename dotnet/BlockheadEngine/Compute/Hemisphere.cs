using Blockhead.Imaging;

namespace Blockhead.Compute;

/// <summary>Evenly spread axes, on rings of latitude from the pole to just short of the equator. There are about 2.55 times the square of the ring count.</summary>
internal sealed class Hemisphere
{
    public Hemisphere(int ringCount)
    {
        Spacing = Math.PI / 2 / ringCount;
        var rings = new Ring[ringCount];
        var directions = new List<Vec3>();
        for (int index = 0; index < ringCount; index++)
        {
            (double radius, double height) = Math.SinCos((index + 0.5) * Spacing);
            int count = (int)Math.Round(Math.Tau * radius / Spacing);
            rings[index] = new(directions.Count, count);
            for (int point = 0; point < count; point++)
            {
                (double sin, double cos) = Math.SinCos(Math.Tau * point / count);
                directions.Add(new(radius * cos, radius * sin, height));
            }
        }

        (Rings, Directions) = (rings, [.. directions]);
    }

    /// <summary>The angle between neighbours, in radians.</summary>
    public double Spacing { get; }

    public Vec3[] Directions { get; }

    public Ring[] Rings { get; }

    /// <summary>For each axis, those around it, across the equator too.</summary>
    public int[][] FindNeighbours()
    {
        double cosine = Math.Cos(1.5 * Spacing);
        int[] all = [.. Enumerable.Range(0, Directions.Length)];
        return Array.ConvertAll(all, index => Array.FindAll(all, other => other != index && Math.Abs(Directions[index].Dot(Directions[other])) > cosine));
    }

    /// <summary>A run of directions at one latitude. The first has an azimuth of zero.</summary>
    internal readonly record struct Ring(int First, int Count);
}
