namespace Blockhead.Imaging;

/// <summary>Lines of two or more points, in mm.</summary>
internal static class Polyline
{
    /// <summary>No fibre is a metre long, and a stray point must not ask for millions of steps.</summary>
    public const double Longest = 1000;

    public static double Length(ReadOnlySpan<Vec3> line)
    {
        double length = 0;
        for (int end = 1; end < line.Length; end++)
        {
            length += (line[end] - line[end - 1]).Length;
        }

        return length;
    }

    /// <summary>With equal steps of about this length.</summary>
    public static Vec3[] Resampled(Vec3[] line, double step) => WithPoints(line, 1 + Math.Max(1, (int)Math.Round(Math.Min(Length(line), Longest) / step)));

    /// <summary>With so many points at equal steps along it.</summary>
    private static Vec3[] WithPoints(Vec3[] line, int count)
    {
        var points = new Vec3[count];
        double step = Length(line) / (count - 1), passed = 0;
        for (int point = 0, end = 1; point < count; point++)
        {
            double chord = (line[end] - line[end - 1]).Length;
            while (end < line.Length - 1 && passed + chord < point * step)
            {
                (passed, end) = (passed + chord, end + 1);
                chord = (line[end] - line[end - 1]).Length;
            }

            points[point] = line[end - 1] + (chord > 0 ? Math.Min(1, (point * step - passed) / chord) : 0) * (line[end] - line[end - 1]);
        }

        return points;
    }

    /// <summary>The point at a share of the way through its points.</summary>
    public static Vec3 At(Vec3[] line, double share)
    {
        double place = share * (line.Length - 1);
        int start = Math.Min((int)place, line.Length - 2);
        return line[start] + (place - start) * (line[start + 1] - line[start]);
    }

    /// <summary>Takes out kinks, and keeps the ends. Each pass smooths and then swells again (Taubin), so that bends do not shrink.</summary>
    public static Vec3[] Smoothed(Vec3[] line, int passes)
    {
        Vec3[] points = [.. line];
        for (int pass = 0; pass < 2 * passes; pass++)
        {
            Vec3 before = points[0];
            for (int point = 1; point < points.Length - 1; point++)
            {
                (before, points[point]) = (points[point], points[point] + (pass % 2 == 0 ? 0.5 : -0.5) * (0.5 * (before + points[point + 1]) - points[point]));
            }
        }

        return points;
    }
}
