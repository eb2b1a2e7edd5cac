namespace Blockhead.Cohorts;

/// <summary>Symbolic links that lead nowhere, which is how DataLad and git-annex leave files that have not been fetched.</summary>
internal static class Links
{
    public static bool Dangles(string path)
    {
        try
        {
            var file = new FileInfo(path);
            return file.LinkTarget is not null && !Directory.Exists(path) && !Opens(path);
        }
        catch (UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>Refuses a dangling link, and passes anything else.</summary>
    public static void Require(string? path)
    {
        if (path is not null && Dangles(path))
        {
            throw new BadInputException($"{path}: this link leads to {new FileInfo(path).LinkTarget}, which is absent. In a DataLad data set, 'datalad get' fetches it.");
        }
    }

    /// <summary>.NET says that a dangling link exists, and resolves '..' in a target without regard to linked folders, so the system is asked.</summary>
    private static bool Opens(string path)
    {
        try
        {
            File.OpenHandle(path, share: FileShare.ReadWrite).Dispose();
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }
}
