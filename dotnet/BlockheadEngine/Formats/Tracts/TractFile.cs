using Blockhead.Imaging;

namespace Blockhead.Formats.Tracts;

/// <summary>Reads streamlines in any supported format.</summary>
internal static class TractFile
{
    public static bool IsNamedAsOne(string path) => EndingOf(path) is ".tck" or ".trk" or ".trk.gz" or ".trx" or ".vtk" or ".vtp";

    public static BadInputException NotOne(string path) => new($"{path}: streamlines must be in a .tck, .trk, .trk.gz, .trx, .vtk or .vtp file.");

    /// <summary>Hands over each line that has points, in RAS mm, so that a large tractogram need not be held.</summary>
    public static void Read(string path, ICollection<string> warnings, Action<Vec3[]> take, FileSource? source = null) => (source ?? FileSource.Disk).Read(path, stream =>
    {
        IEnumerable<Vec3[]> lines = EndingOf(path) switch
        {
            ".tck" => TckReader.Read(stream, path),
            ".trk" or ".trk.gz" => TrkReader.Read(stream, path, warnings),
            ".trx" => TrxReader.Read(stream, path),
            ".vtk" => new LegacyVtkReader(AllBytes(stream, path), path).Read(),
            ".vtp" => new VtpReader(AllBytes(stream, path), path).Read(),
            _ => throw NotOne(path),
        };
        long count = 0;
        foreach (Vec3[] line in lines.Where(line => line.Length > 0))
        {
            take(Array.TrueForAll(line, point => point.IsFinite) ? line : throw new BadInputException($"{path}: streamline {count} (counting from 0) has a point that is not finite."));
            count++;
        }

        return count;
    });

    private static string EndingOf(string path) => path[ImageFile.Stem(path).Length..].ToLowerInvariant();

    private static byte[] AllBytes(Stream stream, string path)
    {
        byte[] bytes = stream.CanSeek && stream.Length <= VtkData.MaxBytes
            ? new byte[stream.Length]
            : throw new BadInputException($"{path}: a VTK file must be an ordinary file of at most {VtkData.MaxBytes >> 20} MiB. Thin the streamlines, or save them as .tck.");
        stream.ReadExactly(bytes);
        return bytes;
    }
}
