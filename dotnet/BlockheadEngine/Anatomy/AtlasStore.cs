using Blockhead.Formats;

namespace Blockhead.Anatomy;

internal enum AtlasState
{
    Absent,
    Damaged,
    Present,
}

/// <summary>The folder in which published atlases are kept. Their hashes are checked at every use, so nothing here need survive a power cut.</summary>
internal sealed class AtlasStore(string folder)
{
    public const string CacheVariable = "BLOCKHEAD_CACHE";

    public static AtlasStore OfUser => new(Path.Combine(CacheOf(Environment.GetEnvironmentVariable, OperatingSystem.IsOSPlatform), "atlases"));

    /// <param name="variable">Reads the environment.</param>
    /// <param name="runsOn">As <see cref="OperatingSystem.IsOSPlatform"/>.</param>
    public static string CacheOf(Func<string, string?> variable, Func<string, bool> runsOn)
    {
        static string Special(Environment.SpecialFolder which) => Environment.GetFolderPath(which, Environment.SpecialFolderOption.DoNotVerify);
        string home = Special(Environment.SpecialFolder.UserProfile);

        // The XDG specification has a relative path ignored.
        return variable(CacheVariable) is { Length: > 0 } chosen ? Path.GetFullPath(chosen)
            : runsOn("windows") ? Path.Combine(Special(Environment.SpecialFolder.LocalApplicationData), "Blockhead", "Cache")
            : runsOn("macos") ? Path.Combine(home, "Library", "Caches", "Blockhead")
            : Path.Combine(variable("XDG_CACHE_HOME") is { } xdg && Path.IsPathRooted(xdg) ? xdg : Path.Combine(home, ".cache"), "blockhead");
    }

    public static bool Knows(string nameOrFolder) => Directory.Exists(nameOrFolder) || PublishedAtlas.Named(nameOrFolder) is not null;

    /// <summary>By the names and bytes of its files, so a copy of a published atlas has that atlas's digest.</summary>
    public static string Digest(string nameOrFolder) => FileDigest.OfParts(Directory.Exists(nameOrFolder)
        ? Atlas.FilesIn(nameOrFolder).Select(file => KeyValuePair.Create(Path.GetFileName(file), FileDigest.Of(file)))
        : PublishedAtlas.Find(nameOrFolder).Files.Select(file => KeyValuePair.Create(file.Name, file.Sha256.ToUpperInvariant())));

    public string FolderOf(PublishedAtlas atlas) => Path.Combine(folder, atlas.Name);

    public AtlasState StateOf(PublishedAtlas atlas)
    {
        static bool IsSound(string path, string sha256) => File.Exists(path) && FileDigest.Of(path).Equals(sha256, StringComparison.OrdinalIgnoreCase);
        return !Directory.Exists(FolderOf(atlas)) ? AtlasState.Absent
            : atlas.Files.All(file => IsSound(Path.Combine(FolderOf(atlas), file.Name), file.Sha256)) ? AtlasState.Present
            : AtlasState.Damaged;
    }

    /// <summary>The atlas in a folder, or else the published one of that name.</summary>
    public Atlas Find(string nameOrFolder) =>
        Directory.Exists(nameOrFolder) ? Atlas.ReadFolder(nameOrFolder)
        : Knows(nameOrFolder) ? Open(nameOrFolder)
        : throw new BadInputException(File.Exists(nameOrFolder)
            ? $"{nameOrFolder}: this is a file. Give the folder that holds the atlas."
            : $"There is no atlas or folder '{nameOrFolder}'. The published atlases are: {PublishedAtlas.Names}.");

    /// <summary>The name is never used as a path.</summary>
    public Atlas Open(string name) => Open(PublishedAtlas.Find(name));

    public Atlas Open(PublishedAtlas atlas) => StateOf(atlas) switch
    {
        AtlasState.Present => Atlas.Read(atlas.Name, [.. atlas.Files.Select(file => Path.Combine(FolderOf(atlas), file.Name))], FileSource.Disk),
        AtlasState.Damaged => throw new BadInputException($"{FolderOf(atlas)}: the atlas is damaged. Mend it with 'blockhead atlas get {atlas.Name}', or give a folder with --atlas DIR."),
        _ => throw new BadInputException($"Named bundles need an atlas. Get one with 'blockhead atlas get {atlas.Name}', or give a folder with --atlas DIR."),
    };

    /// <summary>Stores an atlas whole, or mends the copy that is there. Any number of processes may do so at once.</summary>
    /// <param name="fetch">Gives a file's checked content.</param>
    public void Keep(PublishedAtlas atlas, Func<(string Name, string Sha256), byte[]> fetch)
    {
        // All is fetched before anything is written, so a download that is killed leaves no trace.
        (string Name, byte[] Content)[] files = [.. atlas.Files.Select(file => (file.Name, fetch(file)))];
        var staging = new DirectoryInfo(Path.Combine(folder, $".partial-{Guid.NewGuid():N}"));
        try
        {
            staging.Create();
            Array.ForEach(files, file => File.WriteAllBytes(Path.Combine(staging.FullName, file.Name), file.Content));
            Publish(staging.FullName, atlas);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"{folder}: the atlas cannot be saved here. {error.Message} {CacheVariable} chooses another place.", error);
        }
        finally
        {
            if (Directory.Exists(staging.FullName))
            {
                staging.Delete(recursive: true);
            }
        }
    }

    private void Publish(string staged, PublishedAtlas atlas)
    {
        try
        {
            Directory.Move(staged, FolderOf(atlas));
        }
        catch (IOException) when (Directory.Exists(FolderOf(atlas)))
        {
            // Another process may have come first, and Windows cannot replace a file that a fit is reading.
            foreach ((string name, _) in StateOf(atlas) == AtlasState.Present ? [] : atlas.Files)
            {
                File.Move(Path.Combine(staged, name), Path.Combine(FolderOf(atlas), name), overwrite: true);
            }
        }
    }
}
