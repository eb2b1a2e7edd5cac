namespace Blockhead.Tests;

/// <summary>Public scans that are too large, or not ours, to keep in the repository.</summary>
internal static class SharedData
{
    /// <summary>The path of a file under the shared <c>data</c> folder. Skips the test where it is absent.</summary>
    public static string File(string relativePath)
    {
        string shared = Environment.GetEnvironmentVariable("BLOCKHEAD_SHARED") ?? Path.Combine(RepositoryRoot(), "..", "shared");
        string path = Path.GetFullPath(Path.Combine(shared, "data", relativePath));
        Assert.SkipUnless(Path.Exists(path), $"{relativePath} is absent; set BLOCKHEAD_SHARED to the folder that holds data/.");
        return path;
    }

    private static string RepositoryRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (folder.Parent is not null && !Path.Exists(Path.Combine(folder.FullName, "Blockhead.slnx")))
        {
            folder = folder.Parent;
        }

        return folder.FullName;
    }
}
