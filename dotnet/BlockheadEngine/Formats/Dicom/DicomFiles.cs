namespace Blockhead.Formats.Dicom;

/// <summary>The DICOM files that a path stands for: all under a folder or a DICOMDIR, or those beside one file of a series.</summary>
/// <param name="Folder">A full path.</param>
/// <param name="Member">The full path of the one file, if that is what was given.</param>
internal sealed record DicomFiles(string Folder, string? Member)
{
    /// <summary>As deep as dcm2niix can go.</summary>
    private const int Deepest = 9;

    private const int PreambleBytes = 128;

    /// <summary>How many levels of subfolders count. One file may lie among much else, as in a folder of downloads.</summary>
    public int Depth => Member is null ? Deepest : 0;

    public IEnumerable<string> All =>
        Directory.EnumerateFiles(Folder, "*", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = Depth, AttributesToSkip = 0 }).Where(IsDicom);

    /// <summary>Null for anything but a folder or a DICOM file.</summary>
    public static DicomFiles? At(string path) =>
        Directory.Exists(path) ? new(Path.GetFullPath(path), null)
        : IsDicom(path) ? new(Path.GetDirectoryName(Path.GetFullPath(path))!, Path.GetFileName(path).Equals("DICOMDIR", StringComparison.OrdinalIgnoreCase) ? null : Path.GetFullPath(path))
        : null;

    /// <summary>By their bytes alone, since exports name and nest the same files in many ways.</summary>
    public string Digest() => FileDigest.OfParts(
        All.Select(file => KeyValuePair.Create(FileDigest.Of(file), file == Member ? "given" : "")).OrderBy(part => part.Value, StringComparer.Ordinal));

    /// <summary>An old file has no preamble, and begins with a tag of group 8. The bare samples of a NIfTI pair may do so by chance.</summary>
    private static bool IsDicom(string path)
    {
        // A pipe has no length, and must not be opened.
        if (!File.Exists(path) || new FileInfo(path).Length == 0)
        {
            return false;
        }

        try
        {
            using FileStream stream = File.OpenRead(path);
            Span<byte> start = stackalloc byte[PreambleBytes + "DICM"u8.Length];
            return stream.CanSeek && stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) == start.Length
                && (start.EndsWith("DICM"u8) || (start is [8, 0, _, 0, ..] && !path.EndsWith(".img", StringComparison.OrdinalIgnoreCase)));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
