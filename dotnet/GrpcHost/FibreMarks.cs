using Blockhead.Imaging;
using Blockhead.Models.Blocks;

namespace Blockhead.Host;

/// <summary>What a viewer needs, beside the mesh, to show fibres that bend. The fields are those of MeshPiece in blocks.proto.</summary>
internal sealed record FibreMarks(float[] StreaksRas, int[] BlockOfStreak, int[] StretchOfTriangle)
{
    // Radians that the axis may turn within one straight piece of a streak, and within one stretch.
    private const double StreakTurn = Math.PI / 32;
    private const double StretchTurn = Math.PI / 8;

    // Far enough off a face not to flicker against it, mm.
    private const double Lift = 0.06;

    // Streaks stop short of the ends, which stay plain.
    private const double LengthShare = 0.85;

    public static FibreMarks Of(IReadOnlyList<Block> blocks, BlockMesh mesh)
    {
        (float[] Ends, int Block)[] streaks = [.. blocks.SelectMany((block, index) => Streaks(block).Select(ends => (ends, index)))];
        return new([.. streaks.SelectMany(streak => streak.Ends)], [.. streaks.Select(streak => streak.Block)], Stretches(blocks, mesh));
    }

    private static IEnumerable<float[]> Streaks(Block block)
    {
        double curvature = block.Form.Curvature, length = block.Size.X;
        int steps = Steps((curvature + Math.Abs(block.Form.TaperY) + Math.Abs(block.Form.TaperZ)) * length, StreakTurn);
        Block[] sections = [.. Enumerable.Range(0, steps + 1).Select(step => block.Slid(((double)step / steps - 0.5) * LengthShare * length))];

        // On the inside of a bend, the mesh's flat facets stand proud of the true surface by their sagitta.
        double facet = 2 * length / steps, lift = Lift + curvature * facet * facet / 8;
        foreach ((double y, double z) in Around(block.Form.Roundness))
        {
            Vec3[] line = [.. sections.Select(there => there.PointAt(new(0, y * (there.Size.Y / 2 + lift), z * (there.Size.Z / 2 + lift))))];
            foreach ((Vec3 from, Vec3 to) in line.Zip(line.Skip(1)))
            {
                yield return [(float)from.X, (float)from.Y, (float)from.Z, (float)to.X, (float)to.Y, (float)to.Z];
            }
        }
    }

    /// <summary>Eight points, 45 degrees apart, on the outline of a section with half sides of 1.</summary>
    private static IEnumerable<(double Y, double Z)> Around(double roundness)
    {
        // The ray (1, slope) meets the flat side, or else the corner's circle about (flat, flat).
        double slope = Math.Tan(Math.PI / 8), flat = 1 - roundness, a = 1 + slope * slope, b = flat * (1 + slope);
        double far = slope <= flat ? 1 : (b + Math.Sqrt(b * b - a * (2 * flat * flat - roundness * roundness))) / a, near = far * slope;
        return [(far, near), (near, far), (-near, far), (-far, near), (-far, -near), (-near, -far), (near, -far), (far, -near)];
    }

    private static int[] Stretches(IReadOnlyList<Block> blocks, BlockMesh mesh)
    {
        var middles = new List<Vec3>();
        var ranges = new List<(int First, int Count)>();
        foreach (Block block in blocks)
        {
            int count = Steps(block.Form.Curvature * block.Size.X, StretchTurn);
            ranges.Add((middles.Count, count));
            middles.AddRange(Enumerable.Range(0, count).Select(stretch => block.Slid(((stretch + 0.5) / count - 0.5) * block.Size.X).Center));
        }

        Vec3 Corner(int place) => new(mesh.PointsRas[3 * mesh.Triangles[place]], mesh.PointsRas[3 * mesh.Triangles[place] + 1], mesh.PointsRas[3 * mesh.Triangles[place] + 2]);
        int Nearest(int block, int triangle)
        {
            Vec3 centroid = 1.0 / 3 * (Corner(3 * triangle) + Corner(3 * triangle + 1) + Corner(3 * triangle + 2));
            return Enumerable.Range(ranges[block].First, ranges[block].Count).MinBy(stretch => (middles[stretch] - centroid).Length);
        }

        return [.. mesh.BlockOfTriangle.Select(Nearest)];
    }

    private static int Steps(double turn, double most) => Math.Max(1, (int)Math.Ceiling(turn / most));
}
