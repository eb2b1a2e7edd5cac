using Blockhead.Anatomy;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>Gives each bundle its status and the reason for it. No value depends on these limits.</summary>
internal sealed class Verdicts
{
    /// <summary>The placed atlas's correlation with the head: below the first this is no brain, and below the second no bundle can be trusted.</summary>
    public const double LeastCorrelation = 0.3, SoundCorrelation = 0.55;

    /// <summary>With less of the atlas than this in the field of view, a wrong place can correlate nearly as well as the right one.</summary>
    private const double SoundBrainSeen = 0.5;

    /// <summary>Shares of a bundle within the field of view: below the first it is not found, and below the second it is cut.</summary>
    private const double LeastSeen = 0.15, WholeSeen = 0.95;

    /// <summary>Shares of a bundle's seen length that lie in white matter: below the first it is not found, and below the second it is doubtful.</summary>
    private const double LeastSupport = 0.1, SoundSupport = 0.45;

    /// <summary>The usual bundles of healthy heads stay well within these: a density, an angle in degrees and a gap in mm.</summary>
    private const double SoundDensity = 0.1, SoundAngle = 20, SoundGap = 6;

    private const int SoundLineCount = 10;

    private readonly string? tableDoubt, placementDoubt, slabDoubt;

    /// <summary>Refuses an atlas that does not fit at all, unless a wrong table explains that.</summary>
    public Verdicts(Placement? placement, bool tableIsDoubtful)
    {
        if (placement?.Correlation < LeastCorrelation && !tableIsDoubtful)
        {
            throw NoBrain($"its fibres do not match the atlas's in any pose (correlation {placement.Correlation:F2}, where a head with a right gradient table has 0.6 or more)");
        }

        tableDoubt = tableIsDoubtful ? "The gradient table seems flipped or permuted." : null;
        placementDoubt = placement?.Correlation < SoundCorrelation ? $"The atlas fits this head poorly (correlation {placement.Correlation:F2})." : null;
        slabDoubt = placement?.Seen < SoundBrainSeen ? $"The scan shows only {100 * placement.Seen:F0}% of a brain, so the atlas may be several mm out of place." : null;
    }

    /// <summary>Refuses a table that cannot give fibre directions.</summary>
    public static void RequireShells(GradientTable table)
    {
        const int DegreeTwoHarmonics = 5;
        if (table.WeightedShells.Sum(shell => shell.Volumes.Length - 1) < DegreeTwoHarmonics)
        {
            throw new BadInputException("Too few of the scan's volumes share a b-value. Bundles are found by comparing directions within a shell, which takes at least six.");
        }
    }

    public static BadInputException NoBrain(string sign) =>
        new($"The scan does not seem to show a brain: {sign}. An atlas names a brain's bundles only. Define bundles of your own with --through or --tracts, or use --model blocks.");

    /// <summary>The bundle as not found, where there is nothing to fit; otherwise null.</summary>
    public static Bundle? Absent(Definition definition, Head head)
    {
        double seen = definition.Lines.Length == 0 ? double.NaN : definition.Lines.SelectMany(line => line).Average(head.Seen);
        return seen >= LeastSeen ? null : NotFound(definition, head.Grid, seen, double.IsNaN(seen) ? definition.Lack
            : definition.Source == "streamlines" ? $"Only {100 * seen:F0}% of its streamlines' length is within the scan. Check that the two belong together."
            : $"It lies beyond the field of view; {100 * seen:F0}% of it is seen.");
    }

    /// <param name="isStopped">Whether its fit was ended early.</param>
    public Bundle Judged(Bundle bundle, Definition definition, bool isStopped)
    {
        if (!(bundle["support"] >= LeastSupport) || bundle.Lines.Length == 0)
        {
            return NotFound(definition, bundle.Shares.Region.Grid, bundle["seen"], "No white matter lies where it should be. It may be too thin for these voxels, outside the brain, or lost.");
        }

        string?[] doubts =
        [
            tableDoubt,
            isStopped ? "The fit was stopped before this bundle was finished." : null,
            definition.Source == "atlas" ? placementDoubt : null,
            definition.Lines.Length < SoundLineCount ? $"It is defined by only {definition.Lines.Length} line{(definition.Lines.Length == 1 ? "" : "s")}." : null,
            bundle["support"] < SoundSupport ? $"Only {100 * bundle["support"]:F0}% of its course lies in white matter." : null,
            bundle["gap"] > SoundGap ? $"White matter is missing along {bundle["gap"]:F0} mm of it, as at a lesion, a mass or an artefact. Its values leave that part out." : null,
            bundle[BundleMeter.Density] < SoundDensity ? $"Few fibres run its way (density {bundle[BundleMeter.Density]:F2})." : null,
            bundle["angle"] > SoundAngle ? $"Its lines are {bundle["angle"]:F0} degrees off the scan's fibres." : null,
        ];
        string? cut = bundle["seen"] < WholeSeen ? $"The field of view cuts it; {100 * bundle["seen"]:F0}% of it is seen." : null;
        return bundle with
        {
            Status = doubts.Any(doubt => doubt is not null) ? Bundle.Doubtful : cut is null ? Bundle.Found : Bundle.Cut,
            Reason = string.Join(' ', doubts.Append(cut).OfType<string>()),
        };
    }

    public IEnumerable<string> Warnings(IReadOnlyList<Bundle> bundles)
    {
        IEnumerable<string> Of(string status) => bundles.Where(bundle => bundle.Status == status).ToArray() switch
        {
            [] => [],
            [var only] => [$"The bundle {only.Name.Short} is {status}. {only.Reason}"],
            var some => [$"{some.Length} of the {bundles.Count} bundles are {status}{(some.Length < bundles.Count ? $" ({string.Join(", ", some.Select(bundle => bundle.Name.Short))})" : "")}. The table gives the reasons."],
        };
        return [.. new[] { placementDoubt, slabDoubt }.OfType<string>().Select(doubt => doubt + " Look at the pictures before you use any value."), .. Of(Bundle.NotFound), .. Of(Bundle.Doubtful)];
    }

    private static Bundle NotFound(Definition definition, VoxelGrid grid, double seen, string reason) =>
        new(definition.Name, definition.Source, Bundle.NotFound, reason, Course.None, new() { ["seen"] = seen }, [], new(new(grid, []), 1), []);
}
