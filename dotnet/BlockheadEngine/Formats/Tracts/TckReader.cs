using Blockhead.Imaging;

namespace Blockhead.Formats.Tracts;

/// <summary>MRtrix's track format: points in RAS mm, with NaN after each line and infinity after the last.</summary>
internal static class TckReader
{
    public static IEnumerable<Vec3[]> Read(Stream stream, string name)
    {
        using var source = ByteSource.Detect(stream, name);
        var header = new MrtrixHeader(source, "mrtrix tracks");
        SampleFormat format = header.Required("datatype").StartsWith("Float", StringComparison.OrdinalIgnoreCase) ? header.Format() : throw header.Fault("the points are not Float32 or Float64");
        source.Expect(header.DataOffset);
        source.SkipTo(header.DataOffset);

        // The header's count is not used, since writers that append leave it stale.
        byte[] stored = new byte[3 * format.Bytes];
        float[] point = new float[3];
        var line = new List<Vec3>();
        while (source.TryRead(stored))
        {
            format.Decode(stored, point);
            if (Array.TrueForAll(point, float.IsInfinity))
            {
                yield return [.. line];
                yield break;
            }

            if (Array.TrueForAll(point, float.IsNaN))
            {
                yield return [.. line];
                line.Clear();
            }
            else
            {
                line.Add(new(point[0], point[1], point[2]));
            }
        }

        throw header.Fault("the file is truncated; the mark that ends its streamlines is missing");
    }
}
