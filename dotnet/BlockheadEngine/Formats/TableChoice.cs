using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Chooses a scan's gradient table, and says so where another of its tables disagrees.</summary>
internal sealed class TableChoice(string scan, ImageHeader header, FileSource source)
{
    /// <summary>Two copies of one table, each rounded to two decimals, differ by less.</summary>
    private const double SameDegrees = 1;

    private readonly TablesBeside beside = TablesBeside.Of(scan, source);

    /// <summary>Named files win over a table in the header, and that over files beside the image.</summary>
    /// <returns>The table, and what messages call the scan with it.</returns>
    public (GradientTable Table, string Name) Read(GradientFiles named, List<string> warnings)
    {
        if (!named.NamesAny && InHeader(named.IgnoreNorms, warnings) is { } own)
        {
            warnings.AddRange(beside.Vectors.Where(other => other.HasScansName).SelectMany(other => Disagreement(own, $"The header of {scan}", "it was saved with the voxels", other, named)));
            return (own, scan);
        }

        GradientFiles files = beside.Complete(named);
        if (files is { Grad: null } and ({ Bval: null } or { Bvec: null }))
        {
            string dash = source.OptionPrefix;
            throw new BadInputException(
                $"{scan}: no gradient table was found; there is no {ImageFile.Stem(scan)}{(files.Bval is null ? ".bval" : ".bvec")}. Give {dash}bval and {dash}bvec, or {dash}grad.");
        }

        // A table that was named from elsewhere is meant to differ.
        GradientTable table = ReadFiles(files, warnings);
        int rank = Array.FindIndex(beside.Vectors, file => Path.GetRelativePath(file.Path, files.Grad ?? files.Bvec!) == ".");
        foreach ((int otherRank, VectorFile other) in beside.Vectors.Index().Where(pair => rank >= 0 && pair.Index != rank))
        {
            warnings.AddRange(Disagreement(table, beside.Vectors[rank].Path, rank < otherRank ? beside.Vectors[rank].Merit : "it was asked for", other, files));
        }

        // eddy writes no b-values, so its vectors are meant to go with the folder's.
        if (named.Bval is null && !beside.BvalHasScansName && rank >= 0 && beside.Vectors[rank] is { HasScansName: true, IsCorrection: false })
        {
            warnings.Add($"{scan} has vectors of its own, but no {ImageFile.Stem(Path.GetFileName(scan))}.bval. {files.Bval} is used, which may belong to another scan. {source.OptionPrefix}bval chooses the b-values.");
        }

        return (table, $"{scan} with {files.Grad ?? $"{files.Bval} and {files.Bvec}"}");
    }

    private static string? Difference(GradientTable one, GradientTable other)
    {
        if (one.Count != other.Count)
        {
            return $"they have {one.Count} and {other.Count} entries";
        }

        double degrees = one.WeightedVolumes.Where(volume => one.DirectionsRas[volume] != Vec3.Zero)
            .Select(volume => double.RadiansToDegrees(Math.Acos(Math.Min(1, Math.Abs(one.DirectionsRas[volume].Dot(other.DirectionsRas[volume])))))).DefaultIfEmpty().Max();
        return !one.BValues.Zip(other.BValues, GradientTable.SameShell).All(same => same) ? "their b-values differ"
            : degrees > SameDegrees ? $"their directions differ by up to {degrees:F1} degrees"
            : null;
    }

    private GradientTable? InHeader(bool ignoreNorms, ICollection<string> warnings) =>
        header.Nrrd is { } nrrd && NrrdGradients.ArePresent(nrrd) ? NrrdGradients.Read(nrrd, warnings)
        : header.Mrtrix?.Rows("dw_scheme", 4) is [_, ..] rows ? MrtrixTable.FromRows([.. rows.Select(row => row[..4])], scan, warnings, ignoreNorms, source)
        : null;

    private GradientTable ReadFiles(GradientFiles files, ICollection<string> warnings) => files.Grad is not null
        ? MrtrixTable.Read(files.Grad, warnings, files.IgnoreNorms, source)
        : FslTable.Read(files.Bval!, files.Bvec!, header.Grid, warnings, files.IgnoreNorms, source);

    /// <summary>A warning, or none.</summary>
    private string[] Disagreement(GradientTable used, string usedName, string reason, VectorFile other, GradientFiles files)
    {
        GradientFiles theirs = other.IsMrtrix ? files with { Grad = other.Path } : files with { Grad = null, Bval = files.Bval ?? beside.Bval, Bvec = other.Path };
        string? difference;
        try
        {
            difference = (theirs.Grad ?? theirs.Bval) is null ? null : Difference(used, ReadFiles(theirs, []));
        }
        catch (BadInputException)
        {
            difference = "the second cannot be read";
        }

        return difference is null ? []
            : [$"{usedName} and {other.Path} disagree: {difference}. The first is used, because {reason}. {source.OptionPrefix}{(other.IsMrtrix ? "grad" : "bvec")} chooses the second."];
    }
}
