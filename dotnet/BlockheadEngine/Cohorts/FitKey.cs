using System.Globalization;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Formats.Dicom;
using Blockhead.Models;

namespace Blockhead.Cohorts;

/// <summary>
/// Names a subject's fit by its options and the bytes of its files. It decodes no image, unlike <see cref="Fitting.FitFingerprint"/>,
/// so a whole cohort can be checked on a cluster's login node.
/// </summary>
internal static class FitKey
{
    /// <summary>Its name among a report's inputs.</summary>
    public const string Input = "batch";

    private static readonly string[] WithoutEffect = ["threads", "device", "checkpoint-every"];

    public static string Of(IReadOnlyDictionary<string, string> options)
    {
        IModel model = ModelCatalog.Find(options.GetValueOrDefault("model", ModelCatalog.Default.Name));
        var parts = new Dictionary<string, string>
        {
            ["model"] = model.Name,
            ["seed"] = $"{FitControl.DefaultSeed}",
            ["map-format"] = "nifti",
            ["bvec-norms"] = "scale",
        };
        foreach (ModelOption option in model.Options.Where(option => option.Default is not null))
        {
            parts[option.Name] = Canonical(option.Default!);
        }

        var dicom = DicomFiles.At(options[Subject.ScanOption]);
        foreach ((string name, string value) in options.Concat(dicom is null ? UnnamedTables(options) : []).Where(option => !WithoutEffect.Contains(option.Key)))
        {
            string? file = Subject.FileIn(name, value);
            Links.Require(file);
            parts[name] = GuideInputs.Has(name) && (GuideInputs.Define(model) || file is null) ? GuideInputs.Content(name, value)
                : name == Subject.ScanOption && dicom is not null ? dicom.Digest()
                : file is not null ? FileDigest.WithData(file)
                : name is "segment" or "bundle-name" or DicomScan.SeriesKey ? value
                : Canonical(value);
        }

        return FileDigest.OfParts(parts);
    }

    private static string Canonical(string value) => string.Join(',', value.Split(',').Select(word => NumberText.TryParse(word)?.ToString(CultureInfo.InvariantCulture) ?? word));

    private static IEnumerable<KeyValuePair<string, string>> UnnamedTables(IReadOnlyDictionary<string, string> options)
    {
        GradientFiles files = TablesBeside.Of(options[Subject.ScanOption], FileSource.Disk)
            .Complete(new(options.GetValueOrDefault("bval"), options.GetValueOrDefault("bvec"), options.GetValueOrDefault("grad")));
        return from file in new (string Option, string? Path)[] { ("bval", files.Bval), ("bvec", files.Bvec), ("grad", files.Grad) }
               where file.Path is not null && !options.ContainsKey(file.Option)
               select KeyValuePair.Create(file.Option, file.Path);
    }
}
