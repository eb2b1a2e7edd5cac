using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Blockhead.Fitting;
using Blockhead.Formats;

namespace Blockhead.Cohorts;

/// <summary>A cohort as it stood when it was submitted, so that later edits to its source cannot change which subject a task has.</summary>
/// <param name="Output">The batch's folder, as a full path.</param>
internal sealed record Plan(string Output, bool Force, List<Subject> Subjects, Outcome[] Outcomes);

/// <summary>The folder through which the jobs of one submission talk. Task n has the plan's nth pending subject.</summary>
internal sealed class Submission(string folder)
{
    public string Folder => folder;

    private string PlanFile => Path.Combine(folder, "plan.json");

    public void Save(Plan plan) => Write(PlanFile, plan, PlanJson.Default.Plan);

    public Plan Load() => Read(PlanFile, PlanJson.Default.Plan);

    public void Record(int task, Outcome outcome) => Write(OutcomeFile(task), outcome, PlanJson.Default.Outcome);

    /// <summary>Writes the table once every task has ended, in whatever way.</summary>
    /// <param name="logOf">Names a task's log within the folder.</param>
    public Plan Gather(Func<int, string> logOf)
    {
        Plan plan = Load();
        foreach ((int task, int index) in CohortRunner.Pending(plan.Outcomes).Index())
        {
            plan.Outcomes[index] = File.Exists(OutcomeFile(task))
                ? Read(OutcomeFile(task), PlanJson.Default.Outcome)
                : new(Status.Failed, $"Its task was cancelled, ran out of time or memory, or could not start. See {Path.Combine(folder, logOf(task))}, if there is one.");
        }

        CohortTable.Write(new(plan.Output), plan.Subjects, plan.Outcomes);
        return plan;
    }

    private static void Write<T>(string path, T value, JsonTypeInfo<T> type) => OutputFile.Write(path, replace: true, stream => JsonSerializer.Serialize(stream, value, type));

    private static T Read<T>(string path, JsonTypeInfo<T> type)
    {
        try
        {
            return InputFile.Read(path, stream => JsonSerializer.Deserialize(stream, type)) ?? throw new JsonException();
        }
        catch (JsonException error)
        {
            throw new BadInputException($"{path}: the file is damaged. Submit the batch again.", error);
        }
    }

    private string OutcomeFile(int task) => Path.Combine(folder, $"outcome-{task}.json");
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, WriteIndented = true, UseStringEnumConverter = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Plan))]
internal sealed partial class PlanJson : JsonSerializerContext;
