using Blockhead.Comparison;
using Blockhead.Formats;
using Blockhead.Formats.Dicom;
using Blockhead.Imaging;

namespace Blockhead.Cli;

/// <summary>Finds the scan behind saved fits, and makes sure by its content that it is the one.</summary>
internal static class FittedScan
{
    /// <param name="series">Where null, DICOM has the series that the fits recorded.</param>
    public static Scan Read(string path, string? series, GradientFiles files, FitRanking ranking)
    {
        series ??= DicomFiles.At(path) is null ? null : ranking.Fits.Select(SeriesOf).FirstOrDefault(recorded => recorded is not null);
        Scan scan = ScanFile.Open(path, series, files);
        return Comparability.ScanDifference(ranking.Witness, scan) is { } difference
            ? throw new BadInputException($"{path}: this is not the scan that {ranking.Witness.Source} was fitted to ({difference}).")
            : scan;
    }

    /// <summary>A report has the paths as they were typed, so they are tried from here and from every folder above the fit. Null where none leads to the scan.</summary>
    /// <param name="given">Replaces the recorded gradient files where it names any.</param>
    /// <param name="faults">Gets the reason for each file that was found and turned down.</param>
    public static Scan? Find(FitRanking ranking, string? series, GradientFiles given, List<string> faults)
    {
        IEnumerable<(string, string?, GradientFiles)> places =
            from fit in ranking.Fits
            from home in Homes(fit.Candidate.Source)
            let dwi = Resolve(fit, "dwi", home)
            where Path.Exists(dwi)
            select (dwi, series ?? SeriesOf(fit), given.NamesAny ? given : new GradientFiles(Resolve(fit, "bval", home), Resolve(fit, "bvec", home), Resolve(fit, "grad", home))
            {
                IgnoreNorms = given.IgnoreNorms || fit.Report.Inputs.GetValueOrDefault("bvec-norms") == "ignore",
            });
        foreach ((string dwi, string? chosen, GradientFiles files) in places.Distinct())
        {
            try
            {
                return Read(dwi, chosen, files, ranking);
            }
            catch (BadInputException error)
            {
                faults.Add(error.Message);
            }
        }

        return null;
    }

    /// <summary>A repeat that brings no gradients of its own has those of the scan.</summary>
    public static Scan ReadRepeat(string path, string? series, Scan scan, GradientFiles given)
    {
        if (series is not null || DicomFiles.At(path) is not null)
        {
            return ScanFile.Open(path, series, given);
        }

        (Image image, NrrdHeader? nrrd, MrtrixHeader? mrtrix) = ImageFile.ReadWithHeader(path, [], FileSource.Disk);
        bool hasTable = (nrrd is not null && NrrdGradients.ArePresent(nrrd)) || mrtrix?.Rows("dw_scheme", 4) is [_, ..] || TablesBeside.Of(path, FileSource.Disk).Vectors.Length > 0;
        return hasTable && !given.NamesAny ? ScanFile.Read(path, given) : Scan.Create(image, scan.Gradients, [], path);
    }

    public static IEnumerable<string> Homes(string folder)
    {
        yield return Environment.CurrentDirectory;
        for (DirectoryInfo? above = new DirectoryInfo(folder).Parent; above is not null; above = above.Parent)
        {
            yield return above.FullName;
        }
    }

    private static string? SeriesOf(RankedFit fit) => fit.Report.Inputs.GetValueOrDefault(DicomScan.SeriesKey);

    private static string? Resolve(RankedFit fit, string input, string home) =>
        fit.Report.Inputs.GetValueOrDefault(input) is { } path && !path.Contains('\0', StringComparison.Ordinal) ? Path.GetFullPath(path, home) : null;
}
