namespace Blockhead.Fitting;

/// <summary>A file that gets its name only when it is complete and on the disk.</summary>
internal static class OutputFile
{
    public static void Write(string path, bool replace, Action<Stream> write, bool ownerOnly = false) => Disk.Guard(path, "file", () =>
    {
        string partial = $"{Path.GetFullPath(path)}.partial-{Guid.NewGuid():N}";
        string folder = Directory.CreateDirectory(Path.GetDirectoryName(partial)!).FullName;
        try
        {
            Disk.Create(partial, write, ownerOnly);
            File.Move(partial, path, replace);
            Disk.FlushFolder(folder);
        }
        finally
        {
            if (File.Exists(partial))
            {
                File.Delete(partial);
            }
        }
    });
}
