using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Models;

namespace Blockhead.Cohorts;

/// <summary>
/// Names a subject's fit by its options and the bytes of its files. It decodes no image, unlike <see cref="Fitting.FitFingerprint"/>,
/// so a whole cohort can be checked on a cluster's login node.
/// </summary>
internal static class FitKey
{
    /// <summary>Its name among a report's inputs.</summary>
    public const string Input = "batch";

    private static readonly string[] WithoutEffect = ["threads", "device", "checkpoint-every"];

    public static string Of(IReadOnlyDictionary<string, string> options)
    {
        IModel model = ModelCatalog.Find(options.GetValueOrDefault("model", ModelCatalog.Default.Name));
        var parts = new SortedDictionary<string, string>(StringComparer.Ordinal)
        {
            ["model"] = model.Name,
            ["seed"] = $"{FitControl.DefaultSeed}",
            ["map-format"] = "nifti",
            ["bvec-norms"] = "scale",
        };
        foreach (ModelOption option in model.Options.Where(option => option.Default is not null))
        {
            parts[option.Name] = Canonical(option.Default!);
        }

        foreach ((string name, string value) in options.Concat(TablesBeside(options)).Where(option => !WithoutEffect.Contains(option.Key)))
        {
            parts[name] = Subject.FileOptions.Contains(name) ? string.Join(' ', WithData(value).Select(Digest)) : name == "segment" ? value : Canonical(value);
        }

        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', parts.Select(part => $"{part.Key}={part.Value}")))));
    }

    private static string Canonical(string value) => string.Join(',', value.Split(',').Select(word => NumberText.TryParse(word)?.ToString(CultureInfo.InvariantCulture) ?? word));

    private static IEnumerable<KeyValuePair<string, string>> TablesBeside(IReadOnlyDictionary<string, string> options) =>
        from kind in (string[])["bval", "bvec"]
        where !options.ContainsKey("grad") && !options.ContainsKey(kind)
        let path = ImageFile.Beside(FileSource.Disk, options[Subject.ScanOption], $".{kind}", $".{kind}s")
        where path is not null
        select KeyValuePair.Create(kind, path);

    /// <summary>The file, and the one that holds its samples or its header, if they are apart.</summary>
    private static IEnumerable<string> WithData(string path)
    {
        Links.Require(path);
        string? detached = InputFile.Read(path, stream => NrrdHeader.Begins(stream) ? new NrrdHeader(stream, path)["data file"] : null);
        string? other = detached is not null ? Path.Combine(Path.GetDirectoryName(path)!, detached) : path[ImageFile.Stem(path).Length..].ToLowerInvariant() switch
        {
            ".hdr" or ".hdr.gz" => ImageFile.Beside(FileSource.Disk, path, ".img", ".img.gz", ".IMG"),
            ".img" or ".img.gz" => ImageFile.Beside(FileSource.Disk, path, ".hdr", ".hdr.gz", ".HDR"),
            _ => null,
        };
        return File.Exists(other) ? [path, other] : [path];
    }

    private static string Digest(string path) => Convert.ToHexString(InputFile.Read(path, SHA256.HashData));
}
