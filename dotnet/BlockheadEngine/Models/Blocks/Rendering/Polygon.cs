using System.Numerics;
using System.Runtime.CompilerServices;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>Sutherland-Hodgman clipping against a centred box. Face 2a is the box's upper face on axis a, and 2a + 1 its lower.</summary>
internal static class Polygon
{
    public const int BoxFaces = 6;
    public const int AllFaces = (1 << BoxFaces) - 1;

    // Four corners and one more for each cut, with room for rounding to add a few.
    private const int MostCorners = 16;

    public static int Side(int face) => 1 - 2 * (face & 1);

    /// <summary>The share of the parallelogram corner + s·u + t·v that lies within the chosen faces, and the centroid of that part.</summary>
    [SkipLocalsInit]
    public static double ClipParallelogram(Vec3 corner, Vec3 u, Vec3 v, Vec3 half, int faces, out Vec3 centroid)
    {
        Span<(double S, double T)> polygon = stackalloc (double, double)[MostCorners], clipped = stackalloc (double, double)[MostCorners];
        (polygon[0], polygon[1], polygon[2], polygon[3]) = ((0, 0), (1, 0), (1, 1), (0, 1));
        int count = 4;
        centroid = corner;
        for (; faces != 0; faces &= faces - 1)
        {
            int face = BitOperations.TrailingZeroCount(faces), axis = face / 2, side = Side(face), kept = 0;
            double offset = half[axis] - side * corner[axis], byS = -side * u[axis], byT = -side * v[axis];
            (double S, double T) from = polygon[count - 1];
            double fromDepth = offset + byS * from.S + byT * from.T;
            foreach ((double S, double T) to in polygon[..count])
            {
                double toDepth = offset + byS * to.S + byT * to.T;
                if (fromDepth >= 0 != toDepth >= 0)
                {
                    double along = fromDepth / (fromDepth - toDepth);
                    clipped[kept++] = (from.S + along * (to.S - from.S), from.T + along * (to.T - from.T));
                }

                if (toDepth >= 0)
                {
                    clipped[kept++] = to;
                }

                (from, fromDepth) = (to, toDepth);
            }

            if (kept < 3)
            {
                return 0;
            }

            Span<(double, double)> spare = polygon;
            polygon = clipped;
            clipped = spare;
            count = kept;
        }

        (double s0, double t0) = polygon[0];
        double twiceArea = 0, s = 0, t = 0;
        for (int i = 2; i < count; i++)
        {
            double s1 = polygon[i - 1].S - s0, t1 = polygon[i - 1].T - t0, s2 = polygon[i].S - s0, t2 = polygon[i].T - t0, cross = s1 * t2 - s2 * t1;
            twiceArea += cross;
            s += cross * (s1 + s2);
            t += cross * (t1 + t2);
        }

        if (twiceArea <= 0)
        {
            return 0;
        }

        centroid = corner + (s0 + s / (3 * twiceArea)) * u + (t0 + t / (3 * twiceArea)) * v;
        return twiceArea / 2;
    }
}
