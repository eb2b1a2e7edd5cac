using Blockhead.Cohorts;

namespace Blockhead.Tests.Cohorts;

/// <summary>A scratch folder in which a test lays out a cohort.</summary>
public abstract class CohortFiles : IDisposable
{
    private protected string Home { get; } = Directory.CreateTempSubdirectory("blockhead é ").FullName;

    private protected List<string> Warnings { get; } = [];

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

    private protected List<Subject> Read(string source, Dictionary<string, string>? shared = null, params (string, string)[] conditions) =>
        Cohort.Read(At(source), shared ?? [], conditions, Warnings);
}
