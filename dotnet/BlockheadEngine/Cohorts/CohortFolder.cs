using System.Text.Json;
using Blockhead.Fitting;
using Blockhead.Formats;

namespace Blockhead.Cohorts;

/// <summary>A batch's output. A fit's key is in its own report, so the two are saved in one step and nothing else records what is done.</summary>
internal sealed class CohortFolder(string directory)
{
    private const string OwnFolder = ".blockhead-batch";

    public string Root => directory;

    public string Table => Path.Combine(directory, "results.csv");

    public static string RelativeFit(Subject subject) => $"fits/{subject.Name}";

    public string FitOf(Subject subject) => Path.Combine(directory, RelativeFit(subject));

    /// <summary>Refuses a folder that is neither new, empty nor a batch's. Leaves nothing behind.</summary>
    public void Check()
    {
        if (Directory.Exists(Path.Combine(directory, OwnFolder)) && directory.Length > 0)
        {
            return;
        }

        if (Directory.Exists(directory) && Directory.EnumerateFileSystemEntries(directory).Any())
        {
            throw new BadInputException($"{directory}: the folder is not empty, and does not hold a batch. Choose a new or empty folder.");
        }

        new OutputFolder(directory).Check(replace: false);
    }

    public void Claim() => Disk.Guard(directory, "folder", () => Directory.CreateDirectory(Path.Combine(directory, OwnFolder)));

    /// <summary>Null where another process has the subject. The system lets go of the lock when a process dies.</summary>
    public IDisposable? TryLock(Subject subject)
    {
        const int LinuxHeld = 11, MacHeld = 35, WindowsHeld = unchecked((int)0x80070020);
        try
        {
            return File.OpenHandle(Path.Combine(directory, OwnFolder, $"{subject.Name}.lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error) when (error.HResult is LinuxHeld or MacHeld or WindowsHeld)
        {
            return null;
        }
    }

    /// <summary>Null where the subject has no fit. Refuses a fit that a batch did not make, and other files in its place.</summary>
    public FitReport? ReportOf(Subject subject)
    {
        string folder = FitOf(subject), path = Path.Combine(folder, FitFolder.ReportFile);
        if (!File.Exists(path))
        {
            if (Path.Exists(folder))
            {
                FitFolder.CheckTarget(folder, replace: false);
            }

            return null;
        }

        FitReport? report;
        try
        {
            report = InputFile.Read(path, stream => JsonSerializer.Deserialize(stream, FitJson.Default.FitReport));
        }
        catch (JsonException)
        {
            report = null;
        }

        return report is not null && report.Inputs.ContainsKey(FitKey.Input)
            ? report
            : throw new BadInputException($"{folder}: this is not a fit that a batch made, or its report is damaged, so it is left as it is. Move it away to fit this subject.");
    }
}
