using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads a diffusion scan with its gradients.</summary>
internal static class ScanFile
{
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
        if (files.Grad is not null)
        {
            return Scan.Create(image, MrtrixTable.Read(files.Grad, warnings, files.IgnoreNorms, source), warnings, $"{path} with {files.Grad}");
        }

        if ((files.Bval ?? files.Bvec) is null && nrrd is not null && NrrdGradients.ArePresent(nrrd))
        {
            return Scan.Create(image, NrrdGradients.Read(nrrd, warnings), warnings, path);
        }

        if ((files.Bval ?? files.Bvec) is null && mrtrix?.Rows("dw_scheme", 4) is [_, ..] rows)
        {
            return Scan.Create(image, MrtrixTable.FromRows([.. rows.Select(row => row[..4])], path, warnings, files.IgnoreNorms, source), warnings, path);
        }

        string Find(string extension) => ImageFile.Beside(source, path, extension, extension + "s") ?? throw new BadInputException(
            $"{path}: no gradient table was found; there is no {ImageFile.Stem(path)}{extension}. Give {dash}bval and {dash}bvec, or {dash}grad.");
        (string bval, string bvec) = (files.Bval ?? Find(".bval"), files.Bvec ?? Find(".bvec"));
        return Scan.Create(image, FslTable.Read(bval, bvec, image.Grid, warnings, files.IgnoreNorms, source), warnings, $"{path} with {bval} and {bvec}");
    }
}
