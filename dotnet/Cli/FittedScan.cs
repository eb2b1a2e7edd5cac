using Blockhead.Comparison;
using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Cli;

/// <summary>Finds the scan behind saved fits, and makes sure by its content that it is the one.</summary>
internal static class FittedScan
{
    public static Scan Read(string path, GradientFiles files, FitRanking ranking)
    {
        Scan scan = ScanFile.Read(path, files);
        return Comparability.ScanDifference(ranking.Witness, scan) is { } difference
            ? throw new BadInputException($"{path}: this is not the scan that {ranking.Witness.Source} was fitted to ({difference}).")
            : scan;
    }

    /// <summary>A report has the paths as they were typed, so they are tried from here and from every folder above the fit. Null where none leads to the scan.</summary>
    /// <param name="given">Replaces the recorded gradient files where it names any.</param>
    /// <param name="faults">Gets the reason for each file that was found and turned down.</param>
    public static Scan? Find(FitRanking ranking, GradientFiles given, List<string> faults)
    {
        IEnumerable<(string, GradientFiles)> places =
            from fit in ranking.Fits
            from home in Homes(fit.Candidate.Source)
            let dwi = Resolve(fit, "dwi", home)
            where File.Exists(dwi)
            select (dwi, NamesFiles(given) ? given : new GradientFiles(Resolve(fit, "bval", home), Resolve(fit, "bvec", home), Resolve(fit, "grad", home))
            {
                IgnoreNorms = given.IgnoreNorms || fit.Report.Inputs.GetValueOrDefault("bvec-norms") == "ignore",
            });
        foreach ((string dwi, GradientFiles files) in places.Distinct())
        {
            try
            {
                return Read(dwi, files, ranking);
            }
            catch (BadInputException error)
            {
                faults.Add(error.Message);
            }
        }

        return null;
    }

    /// <summary>A repeat that brings no gradients of its own has those of the scan.</summary>
    public static Scan ReadRepeat(string path, Scan scan, GradientFiles given)
    {
        (Image image, NrrdHeader? nrrd, MrtrixHeader? mrtrix) = ImageFile.ReadWithHeader(path, [], FileSource.Disk);
        bool hasTable = (nrrd is not null && NrrdGradients.ArePresent(nrrd)) || mrtrix?.Rows("dw_scheme", 4) is [_, ..] || TablesBeside.Of(path, FileSource.Disk).Vectors.Length > 0;
        return hasTable && !NamesFiles(given) ? ScanFile.Read(path, given) : Scan.Create(image, scan.Gradients, [], path);
    }

    public static IEnumerable<string> Homes(string folder)
    {
        yield return Environment.CurrentDirectory;
        for (DirectoryInfo? above = new DirectoryInfo(folder).Parent; above is not null; above = above.Parent)
        {
            yield return above.FullName;
        }
    }

    private static bool NamesFiles(GradientFiles files) => (files.Bval ?? files.Bvec ?? files.Grad) is not null;

    private static string? Resolve(RankedFit fit, string input, string home) =>
        fit.Report.Inputs.GetValueOrDefault(input) is { } path && !path.Contains('\0', StringComparison.Ordinal) ? Path.GetFullPath(path, home) : null;
}
