using System.Globalization;
using System.Numerics;
using Blockhead.Imaging;

namespace Blockhead.Models.MesoFt;

/// <summary>Saves every segment as a row of text, with digits enough to read back the same numbers.</summary>
internal static class SegmentTable
{
    public const string FileName = "segments.csv";

    private const string Header = "tract,i,j,k,r,a,s,direction_r,direction_a,direction_s,d_parallel,d_perpendicular,weight";

    private static readonly int Columns = Header.Split(',').Length;

    public static void Write(Stream stream, Region region, IEnumerable<FittedSegment> segments)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(Header);
        foreach ((int tract, int row, Vector3 c, Vector3 d, float parallel, float perpendicular, float weight) in segments)
        {
            (int i, int j, int k) = region.Grid.Locate(region.Voxels[row]);
            writer.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{tract},{i},{j},{k},{c.X},{c.Y},{c.Z},{d.X},{d.Y},{d.Z},{parallel},{perpendicular},{weight}"));
        }
    }

    public static FittedSegment[] Read(Stream stream, Region region)
    {
        using var reader = new StreamReader(stream, leaveOpen: true);
        if (reader.ReadLine() != Header)
        {
            throw new BadInputException($"{FileName}: the file is damaged. Its first line must be '{Header}'.");
        }

        var segments = new List<FittedSegment>();
        while (reader.ReadLine() is { } line)
        {
            segments.Add(Parse(line, region)
                ?? throw new BadInputException($"{FileName}: the file is damaged. Line {segments.Count + 2} must be {Columns} numbers that describe a segment in the fitted region."));
        }

        return [.. segments];
    }

    private static FittedSegment? Parse(string line, Region region)
    {
        float[] v = Array.ConvertAll(line.Split(','), word => float.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out float number) ? number : float.NaN);
        if (v.Length != Columns || !v.All(float.IsFinite) || !region.Grid.Contains((int)v[1], (int)v[2], (int)v[3]))
        {
            return null;
        }

        int row = Array.BinarySearch(region.Voxels, region.Grid.IndexOf((int)v[1], (int)v[2], (int)v[3]));
        var segment = new FittedSegment((int)v[0], row, new(v[4], v[5], v[6]), new(v[7], v[8], v[9]), v[10], v[11], v[12]);
        return segment is { Row: >= 0, Parallel: >= 0, Perpendicular: >= 0, Weight: >= 0 } && Math.Abs(segment.DirectionRas.Length() - 1) < 1e-3 ? segment : null;
    }
}
