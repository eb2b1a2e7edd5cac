using Blockhead.Formats;
using Blockhead.Models;

namespace Blockhead.Fitting;

/// <summary>
/// A search's state so far, as a file beside the fit's folder. Its name holds the fit's fingerprint,
/// so that one fit neither uses nor overwrites another's. No trouble with a checkpoint ever ends a fit.
/// </summary>
/// <param name="folder">The full path of the fit's folder.</param>
/// <param name="fingerprint">Reads the whole scan, so it is called only once there is a checkpoint to read or write.</param>
internal sealed class Checkpoint(string folder, double everySeconds, Func<string> fingerprint)
{
    public const double DefaultSeconds = 30;

    private readonly Lazy<string> path = new(() => PathOf(folder, fingerprint()));
    private string? resumption, failure;
    private double lastSeconds;

    /// <summary>For the fit's report.</summary>
    public IEnumerable<string> Warnings => new[] { resumption, failure }.OfType<string>();

    /// <summary>The file, if there is one.</summary>
    public string? Kept => path.IsValueCreated && File.Exists(path.Value) ? path.Value : null;

    /// <summary>The request that continues from this fit's checkpoint, or the same one where it has none.</summary>
    public FitRequest Resume(FitRequest request, Action<string> say)
    {
        string[] found = Matching(PathOf(folder, new string('?', FitFingerprint.Length)));
        foreach (string other in found.Where(file => file != path.Value))
        {
            say($"Not using {other}: it is a checkpoint of other inputs or options.");
        }

        if (Kept is not { } own)
        {
            return request;
        }

        try
        {
            IFitState state = InputFile.Read(own, stream => request.Resumable.ReadState(stream, own));
            say($"Continuing from the checkpoint {own}.");
            resumption = "This fit continued from a checkpoint, so a fresh run with the same seed may give another result.";
            return request with { Start = state, Guides = request.Guides with { Tracts = [] }, Inputs = new Dictionary<string, string>(request.Inputs) { ["checkpoint"] = Path.GetFileName(own) } };
        }
        catch (BadInputException error)
        {
            resumption = $"The fit started afresh, as its checkpoint could not be used. {error.Message}";
            return request;
        }
    }

    /// <summary>Saves the state if that is due.</summary>
    public void Offer(FitProgress progress)
    {
        if (progress.State is not { Count: > 0 } state || progress.Seconds < lastSeconds + everySeconds)
        {
            return;
        }

        lastSeconds = progress.Seconds;
        try
        {
            // The fit's folder may be private where the one around it is not.
            OutputFile.Write(path.Value, replace: true, state.Write, ownerOnly: true);
        }
        catch (Exception error) when (error is BadInputException or IOException)
        {
            failure = $"A checkpoint could not be saved. {error.Message}";
        }
    }

    /// <summary>Also removes any copy that was half written when a run was killed.</summary>
    public void Remove()
    {
        try
        {
            Array.ForEach(path.IsValueCreated ? Matching(path.Value + "*") : [], File.Delete);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The fit is saved, and a checkpoint that stays does it no harm.
        }
    }

    private static string PathOf(string folder, string fingerprint) => $"{folder}.checkpoint-{fingerprint}.json";

    private static string[] Matching(string pattern)
    {
        try
        {
            return Directory.GetFiles(Path.GetDirectoryName(pattern)!, Path.GetFileName(pattern));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }
}
