using Blockhead.Compute;
using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Anatomy;

/// <param name="Lines">Its example lines in the atlas's RAS mm, read when they are asked for.</param>
internal sealed record AtlasBundle(BundleName Name, Func<Vec3[][]> Lines);

/// <summary>Named example lines, and a template in the same space by which they are placed on a head.</summary>
/// <param name="Name">What messages and reports call it.</param>
/// <param name="Template">Reads a <see cref="FibreImage"/>.</param>
internal sealed record Atlas(string Name, IReadOnlyList<AtlasBundle> Bundles, Func<Volume> Template)
{
    /// <summary>It takes the folder's own name, so that equal fits give equal bytes wherever the folder is.</summary>
    public static Atlas ReadFolder(string folder) => Read(folder, FilesIn(folder), FileSource.Disk) with { Name = new DirectoryInfo(folder).Name };

    public static string[] FilesIn(string folder) => Visible(InputFile.Guard(folder, () => Directory.GetFiles(folder)));

    /// <summary>DSI Studio's three files, or else a lab's own: a streamline file for each bundle, and one FA image.</summary>
    public static Atlas Read(string name, IReadOnlyList<string> files, FileSource source)
    {
        files = Visible(files);
        Atlas atlas = files.FirstOrDefault(file => file.EndsWith(DsiStudioAtlas.LinesEnding, StringComparison.Ordinal)) is { } lines
            ? DsiStudioAtlas.Read(name, lines, source)
            : LabAtlas.Read(name, files, source);
        BundleNames.RequireDistinct(atlas.Bundles.Select(bundle => bundle.Name), name);
        return atlas;
    }

    private static string[] Visible(IEnumerable<string> files) => [.. files.Where(file => !Path.GetFileName(file).StartsWith('.')).Order(StringComparer.Ordinal)];
}
