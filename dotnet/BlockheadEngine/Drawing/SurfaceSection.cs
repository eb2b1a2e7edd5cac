using Blockhead.Imaging;

namespace Blockhead.Drawing;

/// <summary>A closed outline where a slice cuts a surface.</summary>
/// <param name="Corners">As <see cref="Slice.Place"/> gives them.</param>
/// <param name="FibresRas">The fibre direction along the edge that follows each corner.</param>
internal sealed record SurfaceSection(IReadOnlyList<Vec3> Corners, IReadOnlyList<Vec3> FibresRas)
{
    /// <summary>In the order of the triangles.</summary>
    public static IEnumerable<SurfaceSection> Cut(Surface surface, Slice slice)
    {
        static Vec3 Vector(float[] numbers, int index) => new(numbers[3 * index], numbers[3 * index + 1], numbers[3 * index + 2]);
        float[] directions = surface.Values.FirstOrDefault(values => values.Name == Surface.Fibres)?.Numbers ?? new float[surface.Triangles.Length];
        Vec3[] places = [.. Enumerable.Range(0, surface.PointsRas.Length / 3).Select(point => slice.Place(Vector(surface.PointsRas, point)))];

        // A triangle that is cut has one edge that rises through the plane and one that falls, and its neighbour has the falling one as its rising one.
        var next = new Dictionary<(int Below, int Above), ((int Below, int Above) Edge, int Triangle)>();
        var starts = new List<(int Below, int Above)>();
        for (int triangle = 0; triangle < surface.Triangles.Length / 3; triangle++)
        {
            (int, int)? rising = null, falling = null;
            for (int corner = 0; corner < 3; corner++)
            {
                int from = surface.Triangles[3 * triangle + corner], to = surface.Triangles[3 * triangle + (corner + 1) % 3];
                rising = places[from].Z < 0 && places[to].Z >= 0 ? (from, to) : rising;
                falling = places[from].Z >= 0 && places[to].Z < 0 ? (to, from) : falling;
            }

            if (rising is { } entry && falling is { } exit)
            {
                next[entry] = (exit, triangle);
                starts.Add(entry);
            }
        }

        foreach ((int Below, int Above) start in starts.Where(next.ContainsKey))
        {
            List<Vec3> corners = [], fibres = [];
            for ((int Below, int Above) edge = start; next.Remove(edge, out var step); edge = step.Edge)
            {
                (Vec3 below, Vec3 above) = (places[edge.Below], places[edge.Above]);
                corners.Add(below + below.Z / (below.Z - above.Z) * (above - below));
                fibres.Add(Vector(directions, step.Triangle));
            }

            yield return new(corners, fibres);
        }
    }
}
