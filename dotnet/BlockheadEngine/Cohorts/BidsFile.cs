namespace Blockhead.Cohorts;

/// <summary>A file with a BIDS name: <c>key-value_key-value_suffix.extension</c>.</summary>
internal sealed record BidsFile(string Path, Dictionary<string, string> Entities, string Suffix, string Extension)
{
    public bool IsNifti => Extension is ".nii" or ".nii.gz";

    /// <summary>The entities as the name has them.</summary>
    public string Name => string.Join('_', Entities.Select(entity => $"{entity.Key}-{entity.Value}"));

    /// <summary>Null for any other name, such as that of a hidden file.</summary>
    public static BidsFile? Parse(string path)
    {
        if (System.IO.Path.GetFileName(path).Split('.', 2) is not [{ Length: > 0 } stem, var extension])
        {
            return null;
        }

        string[] parts = stem.Split('_');
        var entities = new Dictionary<string, string>();
        return parts[..^1].All(part => part.Split('-', 2) is [{ Length: > 0 } key, { Length: > 0 } value] && entities.TryAdd(key, value))
            ? new(path, entities, parts[^1], "." + extension)
            : null;
    }

    /// <summary>Whether it has no entity that the scan lacks, or has another value for.</summary>
    public bool AppliesTo(BidsFile scan, string? ignoring = null) => Entities.All(entity => entity.Key == ignoring || scan[entity.Key] == entity.Value);

    public string? this[string key] => Entities.GetValueOrDefault(key);
}
