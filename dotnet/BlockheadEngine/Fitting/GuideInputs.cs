using System.Text.RegularExpressions;
using Blockhead.Anatomy;
using Blockhead.Formats;
using Blockhead.Formats.Tracts;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Fitting;

/// <summary>
/// <see cref="Guides"/> as text, which is how the command line, a cohort's subjects and a report's inputs hold them.
/// A repeated option has the keys "through", "through-2" and so on.
/// </summary>
internal static partial class GuideInputs
{
    public const string AtlasKey = "atlas", Through = "through", Avoid = "avoid", Tracts = "tracts", Sample = "sample";

    /// <summary>The key of <see cref="Digest"/> among a report's inputs.</summary>
    public const string DigestKey = "guides";

    public static bool Has(string key) => OptionOf(key) is AtlasKey or Through or Avoid or Tracts or Sample;

    public static string OptionOf(string key) => Numbering().Replace(key, "");

    public static IEnumerable<KeyValuePair<string, string>> Numbered(string option, IEnumerable<string> values) => values.Select((value, index) => KeyValuePair.Create(KeyOf(option, index), value));

    /// <summary>Whether a model's guides say what is to be fitted. A search only starts from its own.</summary>
    public static bool Define(IModel model) => model is not IResumableModel;

    /// <summary>The file that a value ends with. An atlas, a ball and a box have none.</summary>
    public static string? FileIn(string key, string value) => OptionOf(key) switch
    {
        Tracts => value,
        Through or Avoid when Numbers(value) is null => value,
        Sample => value[(value.IndexOf('=', StringComparison.Ordinal) + 1)..],
        _ => null,
    };

    /// <summary>Refuses malformed values, and opens the atlas. Any other file is read when it is asked for.</summary>
    public static Guides Read(IReadOnlyDictionary<string, string> inputs)
    {
        IEnumerable<string> Values(string option) => Enumerable.Range(0, inputs.Count).Select(index => inputs.GetValueOrDefault(KeyOf(option, index))).OfType<string>();
        return new()
        {
            Through = [.. Values(Through).Select(value => RegionOf(Through, value))],
            Avoid = [.. Values(Avoid).Select(value => RegionOf(Avoid, value))],
            Tracts = [.. Values(Tracts).Select(path => new LineSource(path, (warnings, take) => TractFile.Read(path, warnings, take)))],
            Samples =
            [
                .. Values(Sample).Select(value => value.Split('=', 2) is [{ Length: > 0 } name, { Length: > 0 } path]
                    ? new SampleSource(name, () => ImageFile.Read(path, []))
                    : throw new BadInputException($"--{Sample} must be NAME=IMAGE, such as lesion=lesion.nii.gz, not '{value}'.")),
            ],
            Atlas = inputs.GetValueOrDefault(AtlasKey) is { } atlas ? AtlasStore.OfUser.Find(atlas) : null,
        };
    }

    public static void RequireFiles(IReadOnlyDictionary<string, string> inputs)
    {
        foreach ((string key, string value) in inputs)
        {
            if (FileIn(key, value) is not { } path)
            {
                continue;
            }

            if (OptionOf(key) is Through or Avoid && !Path.Exists(path) && path.Contains(',', StringComparison.Ordinal))
            {
                throw NoRegion(OptionOf(key), value);
            }

            // A pipe can be opened only once, so only a missing file is tried.
            _ = File.Exists(path) || InputFile.Read(path, stream => stream.CanRead);
            if (OptionOf(key) is Tracts && !TractFile.IsNamedAsOne(path))
            {
                throw TractFile.NotOne(path);
            }
        }
    }

    /// <summary>All that a fit takes from a value, wherever its files are. A bundle takes its name from its streamlines' file.</summary>
    public static string Content(string key, string value) => (OptionOf(key), FileIn(key, value)) switch
    {
        (AtlasKey, _) => AtlasStore.Digest(value),
        (_, null) => string.Join(',', Numbers(value)!),
        (Tracts, { } path) => $"{ImageFile.Stem(Path.GetFileName(path))} {FileDigest.Of(path)}",
        (_, { } path) => value[..^path.Length] + FileDigest.WithData(path),
    };

    /// <summary>Of those that a refit needs; null where there are none.</summary>
    public static string? Digest(IReadOnlyDictionary<string, string> inputs) =>
        ForRefit(inputs) is { Count: > 0 } needed ? FileDigest.OfParts(needed.Select(input => KeyValuePair.Create(input.Key, Content(input.Key, input.Value)))) : null;

    /// <summary>The guides that a saved fit needs for a refit, which must be unchanged.</summary>
    /// <param name="name">What messages call the fit.</param>
    /// <param name="homes">The folders that its paths may start from. Without any, none of its paths is opened.</param>
    public static Guides Recall(FitReport report, string name, IEnumerable<string> homes)
    {
        Dictionary<string, string> needed = Define(ModelCatalog.Find(report.Model)) ? ForRefit(report.Inputs) : [];
        string? digest = report.Inputs.GetValueOrDefault(DigestKey), atlas = needed.GetValueOrDefault(AtlasKey);
        bool changed = false;
        foreach (string home in needed.Values.Any(value => value.Contains('\0', StringComparison.Ordinal)) ? [] : homes)
        {
            Dictionary<string, string> found = needed.ToDictionary(input => input.Key, input => From(home, input.Key, input.Value));
            if (found.All(input => input.Key == AtlasKey ? AtlasStore.Knows(input.Value) : FileIn(input.Key, input.Value) is not { } path || File.Exists(path)))
            {
                if (digest is null || Digest(found) == digest)
                {
                    return Read(found);
                }

                changed = true;
            }
        }

        string[] files = [.. needed.Where(input => input.Key == AtlasKey ? PublishedAtlas.Named(atlas!) is null : FileIn(input.Key, input.Value) is not null).Select(input => $"{OptionOf(input.Key)} {input.Value}")];
        needed.Remove(AtlasKey);
        return files.Length == 0 && !changed
            ? Read(needed) with { Atlas = atlas is null ? null : AtlasStore.OfUser.Open(atlas) }
            : throw new BadInputException($"{name} cannot be refitted: what guided it ({string.Join("; ", files.DefaultIfEmpty(atlas))}) {(changed ? "has changed" : "is not to be found here")}. Fit it again.");
    }

    /// <summary>A value whose path, if it has one, is full.</summary>
    public static string From(string home, string key, string value) =>
        key == AtlasKey ? Path.GetFullPath(value, home) is var folder && Directory.Exists(folder) ? folder : value
        : FileIn(key, value) is { } path ? value[..^path.Length] + Path.GetFullPath(path, home)
        : value;

    private static string KeyOf(string option, int index) => index == 0 ? option : $"{option}-{index + 1}";

    /// <summary>A sample changes no prediction.</summary>
    private static Dictionary<string, string> ForRefit(IReadOnlyDictionary<string, string> inputs) => new(inputs.Where(input => Has(input.Key) && OptionOf(input.Key) != Sample));

    private static double[]? Numbers(string value) =>
        value.Split(',').Select(NumberText.TryParse).ToArray() is var numbers && numbers.All(number => number is not null) ? [.. numbers.Select(number => number!.Value)] : null;

    private static RegionSource RegionOf(string option, string value)
    {
        switch (Numbers(value))
        {
            case null:
                return (grid, warnings) => MaskFile.Read(value, grid, labels: null, segment: null, warnings);
            case [var r, var a, var s, var radius]:
                Regions.CheckBall(new(r, a, s), radius);
                return (grid, _) => Regions.FromBall(grid, new(r, a, s), radius);
            case [var r0, var a0, var s0, var r1, var a1, var s1]:
                (Vec3 center, Mat3 axes, Vec3 size) = Regions.BoxBetween(new(r0, a0, s0), new(r1, a1, s1));
                return (grid, _) => Regions.FromBox(grid, center, axes, size);
            default:
                throw NoRegion(option, value);
        }
    }

    private static BadInputException NoRegion(string option, string value) =>
        new($"--{option} must be a mask's file, a ball r,a,s,radius or a box r0,a0,s0,r1,a1,s1 in RAS mm, not '{value}'.");

    [GeneratedRegex("(?<=^(through|avoid|tracts|sample))-[0-9]+$")]
    private static partial Regex Numbering();
}
