namespace Blockhead.Imaging;

/// <summary>A triangle mesh, wound anticlockwise from outside.</summary>
/// <param name="PointsRas">x, y and z in turn, mm.</param>
/// <param name="Values">Each has its numbers for every triangle.</param>
/// <param name="Colour">Red, green and blue from 0 to 1, where it has a colour of its own.</param>
internal sealed record Surface(string Name, string Description, float[] PointsRas, int[] Triangles, IReadOnlyList<ShapeValues> Values, Vec3? Colour = null)
{
    /// <summary>The name of the values that give the fibre direction, where a surface has them.</summary>
    public const string Fibres = "fibre_ras";
}

/// <summary>Lines such as streamlines, in RAS mm.</summary>
/// <param name="Values">Each has one number for every point, line after line.</param>
internal sealed record LineSet(string Name, string Description, IReadOnlyList<Vec3[]> Lines, IReadOnlyList<ShapeValues> Values, Vec3? Colour = null)
{
    public float[] PointsRas() => [.. Lines.SelectMany(line => line).SelectMany(point => point.ToArray()).Select(x => (float)x)];
}

/// <summary><paramref name="Width"/> numbers for each triangle or point.</summary>
/// <param name="AreLabels">Whether they are whole numbers that name something, and measure nothing.</param>
internal sealed record ShapeValues(string Name, float[] Numbers, int Width = 1, bool AreLabels = false);
