using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads a diffusion scan with its gradients.</summary>
internal static class ScanFile
{
    /// <summary>Two copies of one table, each rounded to two decimals, differ by less.</summary>
    private const double SameDegrees = 1;

    /// <summary>Named files win over a table in the header, and that over files beside the image.</summary>
    public static Scan Read(string path, GradientFiles files, FileSource? source = null)
    {
        source ??= FileSource.Disk;
        string dash = source.OptionPrefix;
        if (files.Grad is not null && (files.Bval ?? files.Bvec) is not null)
        {
            throw new BadInputException($"Give the gradients once: either {dash}grad, or {dash}bval and {dash}bvec.");
        }

        var warnings = new List<string>();
        (Image image, NrrdHeader? nrrd, MrtrixHeader? mrtrix) = ImageFile.ReadWithHeader(path, warnings, source);
        Scan.RequireSeries(image, path);
        bool isNamed = (files.Grad ?? files.Bval ?? files.Bvec) is not null;
        if (!isNamed && nrrd is not null && NrrdGradients.ArePresent(nrrd))
        {
            return Scan.Create(image, NrrdGradients.Read(nrrd, warnings), warnings, path);
        }

        if (!isNamed && mrtrix?.Rows("dw_scheme", 4) is [_, ..] rows)
        {
            return Scan.Create(image, MrtrixTable.FromRows([.. rows.Select(row => row[..4])], path, warnings, files.IgnoreNorms, source), warnings, path);
        }

        var beside = TablesBeside.Of(path, source);
        files = beside.Complete(files);
        if (files is { Grad: null } and ({ Bval: null } or { Bvec: null }))
        {
            throw new BadInputException(
                $"{path}: no gradient table was found; there is no {ImageFile.Stem(path)}{(files.Bval is null ? ".bval" : ".bvec")}. Give {dash}bval and {dash}bvec, or {dash}grad.");
        }

        GradientTable table = ReadTable(files, image.Grid, warnings, source);
        warnings.AddRange(Disagreements(table, files, beside, image.Grid, source));
        return Scan.Create(image, table, warnings, $"{path} with {files.Grad ?? $"{files.Bval} and {files.Bvec}"}");
    }

    private static GradientTable ReadTable(GradientFiles files, VoxelGrid grid, ICollection<string> warnings, FileSource source) => files.Grad is not null
        ? MrtrixTable.Read(files.Grad, warnings, files.IgnoreNorms, source)
        : FslTable.Read(files.Bval!, files.Bvec!, grid, warnings, files.IgnoreNorms, source);

    /// <summary>Where the table that is used is one of several beside the scan, how each other one differs from it.</summary>
    private static IEnumerable<string> Disagreements(GradientTable used, GradientFiles files, TablesBeside beside, VoxelGrid grid, FileSource source)
    {
        int rank = Array.FindIndex(beside.Vectors, file => Path.GetFullPath(file.Path) == Path.GetFullPath(files.Grad ?? files.Bvec!));
        foreach ((int otherRank, VectorFile other) in beside.Vectors.Index().Where(pair => rank >= 0 && pair.Index != rank))
        {
            GradientFiles theirs = other.IsMrtrix ? files with { Grad = other.Path } : files with { Grad = null, Bval = files.Bval ?? beside.Bval, Bvec = other.Path };
            string? difference;
            try
            {
                difference = (theirs.Grad ?? theirs.Bval) is null ? null : Difference(used, ReadTable(theirs, grid, [], source));
            }
            catch (BadInputException)
            {
                difference = "the second cannot be read";
            }

            if (difference is not null)
            {
                yield return $"{beside.Vectors[rank].Path} and {other.Path} disagree: {difference}. The first is used, because {(rank < otherRank ? beside.Vectors[rank].Merit : "it was asked for")}. "
                    + $"{source.OptionPrefix}{(other.IsMrtrix ? "grad" : "bvec")} chooses the second.";
            }
        }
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
}
