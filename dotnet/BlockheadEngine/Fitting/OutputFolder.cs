using System.Text.Json;
using Blockhead.Models;

namespace Blockhead.Fitting;

/// <summary>A folder that receives its files whole or not at all. They are written under another name, and renamed when complete.</summary>
internal sealed class OutputFolder(string directory)
{
    private const string StagingPrefix = ".blockhead-partial-";

    /// <summary>Refuses a folder that is taken, or cannot be written. Leaves nothing behind.</summary>
    /// <param name="replace">Allows the folder to hold an earlier fit.</param>
    public void Check(bool replace) => Guard(target =>
    {
        string home = StagingHome(target, EarlierFiles(target, replace));
        while (!Path.Exists(home) && Path.GetDirectoryName(home) is { } parent)
        {
            home = parent;
        }

        if (File.Exists(home))
        {
            throw new BadInputException($"{directory}: {home} is a file, not a folder.");
        }

        NewStaging(home).Delete();
    });

    /// <summary>Whatever else the user has put in an earlier fit's folder stays there.</summary>
    public void Write(IReadOnlyList<FitFile> files, bool replace) => Guard(target =>
    {
        HashSet<string>? earlier = EarlierFiles(target, replace);
        if (earlier is not null && files.FirstOrDefault(file => !earlier.Contains(file.Name) && Path.Exists(Path.Combine(target, file.Name))) is { } clash)
        {
            throw new BadInputException($"{directory}: {clash.Name} is not part of the earlier fit, and would be overwritten. Move it, or choose another folder.");
        }

        DirectoryInfo staging = NewStaging(StagingHome(target, earlier));
        string staged = staging.FullName;
        try
        {
            foreach (FitFile file in files)
            {
                using var stream = new FileStream(Path.Combine(staged, file.Name), FileMode.CreateNew);
                file.Write(stream);

                // An earlier result goes only once its successor would survive a power cut.
                stream.Flush(flushToDisk: earlier is not null);
            }

            Publish(staged, target, files, earlier);
        }
        finally
        {
            if (Directory.Exists(staged))
            {
                staging.Delete(recursive: true);
            }
        }
    });

    private static void Publish(string staged, string target, IReadOnlyList<FitFile> files, HashSet<string>? earlier)
    {
        if (earlier is not null)
        {
            Swap(staged, target, earlier);
        }
        else if (Directory.Exists(target))
        {
            foreach (FitFile file in files)
            {
                File.Move(Path.Combine(staged, file.Name), Path.Combine(target, file.Name));
            }
        }
        else
        {
            Directory.Move(staged, target);
        }
    }

    private static void Swap(string staged, string target, HashSet<string> earlier)
    {
        string retired = $"{target}.earlier-{Guid.NewGuid():N}";
        if (!OperatingSystem.IsWindows())
        {
            // A folder of patient data may have been made private.
            File.SetUnixFileMode(staged, File.GetUnixFileMode(target));
        }

        Directory.Move(target, retired);
        try
        {
            Directory.Move(staged, target);
        }
        catch
        {
            Directory.Move(retired, target);
            throw;
        }

        foreach (FileSystemInfo entry in new DirectoryInfo(retired).GetFileSystemInfos())
        {
            if (entry is FileInfo && earlier.Contains(entry.Name))
            {
                entry.Delete();
            }
            else
            {
                Directory.Move(entry.FullName, Path.Combine(target, entry.Name));
            }
        }

        Directory.Delete(retired);
    }

    /// <summary>An empty folder is filled from within, as it may be a mount point or the working directory, which a rename would not suit.</summary>
    private static string StagingHome(string target, HashSet<string>? earlier) =>
        earlier is null && Directory.Exists(target) ? target : Path.GetDirectoryName(target) ?? target;

    private static DirectoryInfo NewStaging(string home) => Directory.CreateDirectory(Path.Combine(home, $"{StagingPrefix}{Guid.NewGuid():N}"));

    /// <summary>The files that a fit's report lists as its own; null where the folder holds no fit.</summary>
    private static HashSet<string>? ListedFiles(string target)
    {
        try
        {
            using JsonDocument report = JsonDocument.Parse(File.ReadAllText(Path.Combine(target, FitFolder.ReportFile)));
            return FitReport.IsReport(report.RootElement) && report.RootElement.TryGetProperty("files", out JsonElement files) && files.ValueKind == JsonValueKind.Array
                ? [.. files.EnumerateArray().Select(name => name.ToString())]
                : null;
        }
        catch (Exception error) when (error is JsonException or FileNotFoundException)
        {
            return null;
        }
    }

    /// <summary>Null where the folder is absent or empty.</summary>
    private HashSet<string>? EarlierFiles(string target, bool replace)
    {
        if (File.Exists(target))
        {
            throw new BadInputException($"{directory}: this is a file, not a folder.");
        }

        if (!Directory.Exists(target) || Directory.EnumerateFileSystemEntries(target).All(entry => Path.GetFileName(entry).StartsWith(StagingPrefix, StringComparison.Ordinal)))
        {
            return null;
        }

        HashSet<string> earlier = ListedFiles(target)
            ?? throw new BadInputException($"{directory}: the folder is not empty, and does not hold a fit. Choose a new or empty folder.");
        return replace ? earlier : throw new BadInputException($"{directory}: the folder already holds a fit. Choose another, or replace it with --force.");
    }

    /// <summary>Runs an action on the folder's full path, behind any link.</summary>
    private void Guard(Action<string> action)
    {
        if (string.IsNullOrWhiteSpace(directory))
        {
            throw new BadInputException("The name of the output folder is empty.");
        }

        try
        {
            var folder = new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(directory)));
            action(Path.TrimEndingDirectorySeparator((folder.LinkTarget is null ? folder : folder.ResolveLinkTarget(returnFinalTarget: true)!).FullName));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"{directory}: the folder cannot be written. {error.Message}", error);
        }
    }
}
