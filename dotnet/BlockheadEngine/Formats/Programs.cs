namespace Blockhead.Formats;

/// <summary>Other people's programs on this machine.</summary>
internal static class Programs
{
    /// <summary>Looks only along the PATH. Starting a bare name would also try the current folder, which holds data.</summary>
    public static string? Find(string command) => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? command + ".exe" : command)).FirstOrDefault(File.Exists);
}
