using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads an image in any supported format.</summary>
internal static class ImageFile
{
    public static Image Read(string path, ICollection<string> warnings) => ReadWithHeader(path, warnings, FileSource.Disk).Image;

    /// <summary>Also returns the header of a NRRD or MRtrix file, which may hold gradients.</summary>
    /// <param name="check">Is called before any sample is unpacked.</param>
    public static (Image Image, NrrdHeader? Nrrd, MrtrixHeader? Mrtrix) ReadWithHeader(string path, ICollection<string> warnings, FileSource source, Action<ImageHeader>? check = null) => source.Read<(Image, NrrdHeader?, MrtrixHeader?)>(path, stream =>
    {
        if (NrrdHeader.Begins(stream))
        {
            var header = new NrrdHeader(stream, path);
            return (NrrdReader.Read(header, stream, source, check), header, null);
        }

        if (IsMrtrix(path))
        {
            (Image image, MrtrixHeader header) = MifReader.Read(stream, path, warnings, check);
            return (image, null, header);
        }

        return (Extension(path) switch
        {
            "mgh" or "mgz" => MghReader.Read(stream, path, warnings, check),
            "hdr" => NiftiReader.ReadPair(path, Partner(source, path, ".img"), warnings, source, check),
            "img" => NiftiReader.ReadPair(Partner(source, path, ".hdr"), path, warnings, source, check),
            _ => NiftiReader.Read(stream, path, warnings, check),
        }, null, null);
    });

    /// <summary>The file beside the image with the image's name and the first of these extensions that exists.</summary>
    public static string? Beside(FileSource source, string path, params string[] extensions) => extensions.Select(extension => Stem(path) + extension).FirstOrDefault(source.Exists);

    /// <summary>The path without its extension, counting <c>.nii.gz</c> as one.</summary>
    public static string Stem(string path) => Path.ChangeExtension(path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path, null);

    public static bool IsMrtrix(string path) => Extension(path) is "mif" or "mih";

    private static string? Extension(string path) => path[Stem(path).Length..].Split('.').ElementAtOrDefault(1)?.ToLowerInvariant();

    private static string Partner(FileSource source, string path, string extension) => Beside(source, path, extension, extension + ".gz", extension.ToUpperInvariant())
        ?? throw new BadInputException($"{path}: the other half of the pair, {Stem(path)}{extension}, is missing.");
}
