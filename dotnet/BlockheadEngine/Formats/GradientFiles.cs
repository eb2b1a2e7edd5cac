namespace Blockhead.Formats;

/// <summary>Where a gradient table is: FSL's pair of files, or MRtrix's one. With neither, it is looked for in or beside the scan.</summary>
internal sealed record GradientFiles(string? Bval = null, string? Bvec = null, string? Grad = null)
{
    /// <summary>Keeps the b-values as written where the vectors are not of unit length, instead of scaling them by the squared length.</summary>
    public bool IgnoreNorms { get; init; }

    public bool NamesAny => (Bval ?? Bvec ?? Grad) is not null;
}
