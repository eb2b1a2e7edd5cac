using System.Text;
using System.Text.Json;
using Blockhead.Models;

namespace Blockhead.Fitting;

/// <summary>A folder that receives its files whole or not at all. They are written under another name, and renamed when complete.</summary>
internal sealed class OutputFolder(string directory)
{
    private const string StagingPrefix = ".blockhead-partial-", MovingList = ".moving";

    /// <summary>Behind any link, and with no separator at its end.</summary>
    public string FullPath
    {
        get
        {
            var folder = new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(directory)));
            return Path.TrimEndingDirectorySeparator((folder.LinkTarget is null ? folder : folder.ResolveLinkTarget(returnFinalTarget: true)!).FullName);
        }
    }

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
        string[] names = [.. files.Select(file => file.Name)], subfolders = [.. names.SelectMany(FoldersOf).Distinct()];
        bool IsTaken(string name) => Path.Combine(target, name) is var path && Path.Exists(path) && !(subfolders.Contains(name) && IsPlainFolder(new DirectoryInfo(path)));
        if (earlier is not null && subfolders.Concat(names.Except(earlier)).FirstOrDefault(IsTaken) is { } clash)
        {
            throw new BadInputException($"{directory}: {clash} is not part of the earlier fit, and would be overwritten. Move it, or choose another folder.");
        }

        DirectoryInfo staging = NewStaging(StagingHome(target, earlier));
        string staged = staging.FullName;
        try
        {
            Array.ForEach(subfolders, name => staging.CreateSubdirectory(name));
            foreach (FitFile file in files)
            {
                Disk.Create(Path.Combine(staged, file.Name), file.Write);
            }

            Array.ForEach([.. subfolders, ""], name => Disk.FlushFolder(Path.Combine(staged, name)));
            Publish(staged, target, names, earlier);
        }
        finally
        {
            if (Directory.Exists(staged))
            {
                staging.Delete(recursive: true);
            }
        }
    });

    /// <summary>Those that a name such as "bundles/CST_L.tck" lies in, outermost first.</summary>
    private static IEnumerable<string> FoldersOf(string name) => Enumerable.Range(0, name.Length).Where(at => name[at] == '/').Select(at => name[..at]);

    /// <summary>A link is the user's, and so is whatever it leads to.</summary>
    private static bool IsPlainFolder(FileSystemInfo entry) => entry is DirectoryInfo { Exists: true, LinkTarget: null };

    private static void Publish(string staged, string target, string[] names, HashSet<string>? earlier)
    {
        if (earlier is not null)
        {
            Swap(staged, target, earlier);
        }
        else if (Directory.Exists(target))
        {
            Fill(staged, target, [.. names.Select(name => name.Split('/')[0]).Distinct()]);
        }
        else
        {
            Directory.Move(staged, target);
            Disk.FlushFolder(Path.GetDirectoryName(target)!);
        }
    }

    /// <summary>The files and subfolders arrive one by one, so a list of them lets the next run tell a killed save from the user's own files.</summary>
    private static void Fill(string staged, string target, string[] names)
    {
        foreach (string path in HalfMoved(target).Select(name => Path.Combine(target, name)))
        {
            if (Directory.Exists(path))
            {
                Directory.Delete(path, recursive: true);
            }
            else
            {
                File.Delete(path);
            }
        }

        foreach (string list in MovingLists(target))
        {
            Directory.Delete(Path.GetDirectoryName(list)!, recursive: true);
        }

        Disk.Create(Path.Combine(staged, MovingList), stream => stream.Write(Encoding.UTF8.GetBytes(string.Join('\n', names))));
        foreach (string name in names)
        {
            Directory.Move(Path.Combine(staged, name), Path.Combine(target, name));
        }

        Disk.FlushFolder(target);
    }

    private static string[] MovingLists(string target) =>
        [.. Directory.GetDirectories(target, StagingPrefix + "*").Select(staged => Path.Combine(staged, MovingList)).Where(File.Exists)];

    /// <summary>What a killed <see cref="Fill"/> had moved, unless it had moved everything.</summary>
    private static string[] HalfMoved(string target) =>
    [
        .. from list in MovingLists(target)
           let names = File.ReadAllLines(list)
           let waiting = names.Where(name => Path.Exists(Path.Combine(Path.GetDirectoryName(list)!, name))).ToArray()
           where waiting.Length > 0
           from name in names.Except(waiting)
           where name is not ("" or "." or "..") && name == Path.GetFileName(name)
           select name,
    ];

    private static void Swap(string staged, string target, HashSet<string> earlier)
    {
        if (!OperatingSystem.IsWindows())
        {
            // A folder of patient data may have been made private.
            File.SetUnixFileMode(staged, File.GetUnixFileMode(target));
        }

        // The user's own files pass through this folder, so it must not be hidden, nor be deleted after a failure.
        string aside = $"{target}.swap-{Guid.NewGuid():N}";
        Directory.Move(staged, aside);
        if (!Disk.TryExchange(aside, target))
        {
            Directory.Move(aside, staged);
            SwapInTwoSteps(staged, target, aside);
        }

        Disk.FlushFolder(Path.GetDirectoryName(target)!);
        HashSet<string> earlierFolders = [.. earlier.SelectMany(FoldersOf)];
        List<FileSystemInfo> spent = [];
        void Sort(DirectoryInfo folder, string prefix)
        {
            foreach (FileSystemInfo entry in folder.GetFileSystemInfos())
            {
                string name = prefix + entry.Name, kept = Path.Combine(target, name);
                if (IsPlainFolder(entry) && (earlierFolders.Contains(name) || Directory.Exists(kept)))
                {
                    Sort((DirectoryInfo)entry, name + "/");
                }
                else if (entry is FileInfo && earlier.Contains(name))
                {
                    spent.Add(entry);
                }
                else
                {
                    Directory.CreateDirectory(Path.GetDirectoryName(kept)!);
                    Directory.Move(entry.FullName, kept);
                }
            }

            spent.Add(folder);
        }

        Sort(new(aside), "");
        spent.ForEach(entry => entry.Delete());
    }

    private static void SwapInTwoSteps(string staged, string target, string aside)
    {
        Directory.Move(target, aside);
        try
        {
            Directory.Move(staged, target);
        }
        catch
        {
            Directory.Move(aside, target);
            throw;
        }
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

        if (!Directory.Exists(target) || Directory.EnumerateFileSystemEntries(target).Select(entry => Path.GetFileName(entry))
            .Except(HalfMoved(target)).All(name => name.StartsWith(StagingPrefix, StringComparison.Ordinal)))
        {
            return null;
        }

        HashSet<string> earlier = ListedFiles(target)
            ?? throw new BadInputException($"{directory}: the folder is not empty, and does not hold a fit. Choose a new or empty folder.");
        return replace ? earlier : throw new BadInputException($"{directory}: the folder already holds a fit. Choose another, or replace it with --force.");
    }

    /// <summary>Runs an action on the folder's full path.</summary>
    private void Guard(Action<string> action)
    {
        if (string.IsNullOrWhiteSpace(directory))
        {
            throw new BadInputException("The name of the output folder is empty.");
        }

        Disk.Guard(directory, "folder", () => action(FullPath));
    }
}
