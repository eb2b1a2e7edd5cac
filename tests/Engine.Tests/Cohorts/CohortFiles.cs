using Blockhead.Cohorts;

namespace Blockhead.Tests.Cohorts;

/// <summary>A scratch folder in which a test lays out a cohort.</summary>
public abstract class CohortFiles : ScratchFolder
{
    private protected List<string> Warnings { get; } = [];

    private protected List<Subject> Read(string source, Dictionary<string, string>? shared = null, params (string, string)[] conditions) =>
        Cohort.Read(At(source), shared ?? [], conditions, Warnings);
}
