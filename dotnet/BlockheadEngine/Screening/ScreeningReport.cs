using System.Text.Json.Serialization;

namespace Blockhead.Screening;

/// <param name="Brightness">Its mean over what the other volumes predict; zero where it is blank.</param>
internal sealed record BadVolume(int Volume, double Brightness);

/// <param name="Gain">Against the first run.</param>
internal sealed record ScaledRun(int First, int Last, double Gain);

/// <param name="Axis">Of the grid, from 0.</param>
/// <param name="Fault">"dark", "bright" or "striped".</param>
internal sealed record MendedSlice(int Volume, int Axis, int Slice, string Fault);

internal sealed record MendedVoxels(int Volume, int Count);

/// <summary>What screening changed in a scan, as <c>report.json</c> has it; docs/screening.md explains each field. Volumes count from 0, in the input's order.</summary>
internal sealed record ScreeningReport(BadVolume[] Volumes, ScaledRun[] Runs, double? Drift, double[]? Gains, MendedSlice[] Slices, MendedVoxels[] Spikes)
{
    private const int MostNamed = 12;

    public static ScreeningReport Clean { get; } = new([], [], null, null, [], []);

    /// <summary>In a few words; null where the samples are the input's.</summary>
    [JsonIgnore]
    public string? Changes => string.Join(", ", ((string[])
    [
        Volumes.Length > 0 ? $"{Counted(Volumes.Length, "volume")} left out" : "",
        Runs.Length > 0 ? $"{Counted(Runs.Length, "run")} rescaled" : "",
        Drift is not null ? "drift taken out" : "",
        Slices.Length > 0 ? $"{Counted(Slices.Length, "slice")} replaced" : "",
        Spikes.Length > 0 ? $"{Counted(Spikes.Sum(spikes => spikes.Count), "spike")} replaced" : "",
    ]).Where(change => change.Length > 0)) is { Length: > 0 } text ? text : null;

    /// <summary>The first few, and how many more.</summary>
    public static string Listed(IEnumerable<string> items, string separator = ", ")
    {
        string[] all = [.. items];
        return string.Join(separator, all.Take(MostNamed)) + (all.Length > MostNamed ? $" and {all.Length - MostNamed} more" : "");
    }

    public static string Described(BadVolume[] volumes) =>
        Listed(volumes.Select(bad => $"volume {bad.Volume} is {(bad.Brightness == 0 ? "blank" : $"{(bad.Brightness < 1 ? "dark" : "bright")}, at {100 * bad.Brightness:F0}% of what the others predict")}"), "; ");

    public IEnumerable<string> Warnings()
    {
        const string Replaced = "replaced by what each voxel's other volumes predict (counting from 0)";
        if (Volumes.Length > 0)
        {
            yield return $"{Counted(Volumes.Length, "volume")} left out of the fit (counting from 0): {Described(Volumes)}.";
        }

        if (Runs.Length > 0)
        {
            yield return "The scan seems joined from runs at different gains, which were rescaled to the first (counting from 0): "
                + $"{Listed(Runs.Select(run => $"volumes {run.First} to {run.Last} were {run.Gain:G3} times as bright"), "; ")}.";
        }

        if (Drift is { } drift)
        {
            yield return $"The signal drifts by {100 * drift:+0.0;-0.0}% from the first volume to the last. Every volume was rescaled to the first.";
        }

        foreach (IGrouping<string, MendedSlice> kind in Slices.GroupBy(slice => slice.Fault))
        {
            IEnumerable<string> places = kind.GroupBy(slice => slice.Volume).Select(own => $"volume {own.Key}, {Listed(own.Select(slice => $"slice {"ijk"[slice.Axis]}={slice.Slice}"))}");
            string cause = kind.Key switch { "dark" => "dark (lost)", var fault => $"{fault} (as from a spike in k-space)" };
            yield return $"{Counted(kind.Count(), "slice")} found {cause}, and {Replaced}: {Listed(places, "; ")}.";
        }

        if (Spikes.Length > 0)
        {
            yield return $"{Counted(Spikes.Sum(spikes => spikes.Count), "spike")} in single voxels {Replaced}: {Listed(Spikes.Select(spikes => $"{spikes.Count} in volume {spikes.Volume}"))}.";
        }
    }

    private static string Counted(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";
}
