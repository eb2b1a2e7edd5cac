using System.Security.Cryptography;
using System.Text;

namespace Blockhead.Formats;

/// <summary>Names inputs by their bytes, without decoding them. Saved fits hold these, so they must never change.</summary>
internal static class FileDigest
{
    public static string Of(string path) => Convert.ToHexString(InputFile.Read(path, SHA256.HashData));

    /// <summary>Of the file, and of the one that holds its samples or its header, if they are apart.</summary>
    public static string WithData(string path)
    {
        string? detached = InputFile.Read(path, stream => NrrdHeader.Begins(stream) ? new NrrdHeader(stream, path)["data file"] : null);
        string? other = detached is not null ? Path.Combine(Path.GetDirectoryName(path)!, detached) : path[ImageFile.Stem(path).Length..].ToLowerInvariant() switch
        {
            ".hdr" or ".hdr.gz" => ImageFile.Beside(FileSource.Disk, path, ".img", ".img.gz", ".IMG"),
            ".img" or ".img.gz" => ImageFile.Beside(FileSource.Disk, path, ".hdr", ".hdr.gz", ".HDR"),
            _ => null,
        };
        return File.Exists(other) ? $"{Of(path)} {Of(other)}" : Of(path);
    }

    /// <summary>Of named parts, whatever their order.</summary>
    public static string OfParts(IEnumerable<KeyValuePair<string, string>> parts) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', parts.OrderBy(part => part.Key, StringComparer.Ordinal).Select(part => $"{part.Key}={part.Value}")))));
}
