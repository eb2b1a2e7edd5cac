namespace Blockhead.Formats;

/// <summary>A file of gradient vectors that lies beside a scan.</summary>
/// <param name="Merit">Why it comes before those after it, as the end of a sentence.</param>
/// <param name="IsCorrection">Whether a tool wrote it to replace the scan's .bvec.</param>
internal sealed record VectorFile(string Path, bool IsMrtrix, bool IsCorrection, string Merit)
{
    public bool HasScansName { get; init; } = true;
}

/// <summary>The one rule by which a scan's gradient table is found beside it. Letter case does not count.</summary>
/// <param name="Vectors">Best first.</param>
internal sealed record TablesBeside(string? Bval, VectorFile[] Vectors)
{
    public bool BvalHasScansName { get; private init; }

    public string? Bvec => Array.Find(Vectors, file => !file.IsMrtrix)?.Path;

    public static TablesBeside Of(string scan, FileSource source)
    {
        string folder = scan[..^Path.GetFileName(scan).Length], stem = ImageFile.Stem(Path.GetFileName(scan));
        var names = new Lazy<string[]>(() => [.. source.NamesBeside(scan).Order(StringComparer.Ordinal)]);
        string? Find(params string[] wanted) => wanted
            .Select(name => source.Exists(folder + name) ? name : Array.Find(names.Value, other => other.Equals(name, StringComparison.OrdinalIgnoreCase)))
            .Where(name => name is not null).Select(name => folder + name).FirstOrDefault();
        VectorFile? Vectors(string? path, bool isMrtrix, bool isCorrection, string merit) => path is null ? null : new(path, isMrtrix, isCorrection, merit);

        // FSL's own names, without the scan's, may belong to another scan of the folder, so they count only where it has none of its own.
        VectorFile?[] found =
        [
            Vectors(Find($"{stem}.eddy_rotated_bvecs"), isMrtrix: false, isCorrection: true, "eddy has turned its vectors with the head"),
            Vectors(Find($"{stem}.b"), isMrtrix: true, isCorrection: true, "it is in world axes, whereas tools differ on the axes of a .bvec"),
            Vectors(Find($"{stem}.bvec", $"{stem}.bvecs"), isMrtrix: false, isCorrection: false, "it has the scan's name"),
        ];
        if (Array.TrueForAll(found, file => file is null))
        {
            found = Find("bvecs", "bvec", "bvecs.txt") is { } path ? [new(path, IsMrtrix: false, IsCorrection: false, "it is the folder's only one") { HasScansName = false }] : [];
        }

        string? own = Find($"{stem}.bval", $"{stem}.bvals");
        return new(own ?? Find("bvals", "bval", "bvals.txt"), [.. found.OfType<VectorFile>()]) { BvalHasScansName = own is not null };
    }

    /// <summary>The files that are read, given those that the user named. One half of FSL's pair may still be missing.</summary>
    public GradientFiles Complete(GradientFiles named) =>
        named.Grad is not null ? named
        : (named.Bval ?? named.Bvec) is null && Vectors is [{ IsMrtrix: true } first, ..] ? named with { Grad = first.Path }
        : named with { Bval = named.Bval ?? Bval, Bvec = named.Bvec ?? Bvec };
}
