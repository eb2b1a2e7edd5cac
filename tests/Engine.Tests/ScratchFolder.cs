namespace Blockhead.Tests;

/// <summary>A folder in which a test lays out its files.</summary>
public abstract class ScratchFolder : IDisposable
{
    private protected string Home { get; } = Directory.CreateTempSubdirectory("blockhead é ").FullName;

    public void Dispose()
    {
        Directory.Delete(Home, recursive: true);
        GC.SuppressFinalize(this);
    }

    private protected string At(string path) => Path.GetFullPath(path, Home);

    private protected string Write(string path, string text = "")
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At(path))!);
        File.WriteAllText(At(path), text);
        return At(path);
    }

    private protected void Touch(params string[] paths) => Array.ForEach(paths, path => Write(path));
}
