using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads a diffusion scan with its gradients.</summary>
internal static class ScanFile
{
    /// <summary>Named files win over a table in the header, and that over files beside the image.</summary>
    public static Scan Read(string path, GradientFiles files)
    {
        if (files.Grad is not null && (files.Bval ?? files.Bvec) is not null)
        {
            throw new BadInputException("Give the gradients once: either --grad, or --bval and --bvec.");
        }

        var warnings = new List<string>();
        (Image image, NrrdHeader? nrrd) = ImageFile.ReadWithHeader(path, warnings);
        Scan.RequireSeries(image, path);
        if (files.Grad is not null)
        {
            return Scan.Create(image, MrtrixTable.Read(files.Grad, warnings, files.IgnoreNorms), warnings, $"{path} with {files.Grad}");
        }

        if ((files.Bval ?? files.Bvec) is null && nrrd is not null && NrrdGradients.ArePresent(nrrd))
        {
            return Scan.Create(image, NrrdGradients.Read(nrrd, warnings), warnings, path);
        }

        string Find(string extension) => ImageFile.Beside(path, extension, extension + "s") ?? throw new BadInputException(
            $"{path}: no gradient table was found; there is no {ImageFile.Stem(path)}{extension}. Give --bval and --bvec, or --grad.");
        (string bval, string bvec) = (files.Bval ?? Find(".bval"), files.Bvec ?? Find(".bvec"));
        return Scan.Create(image, FslTable.Read(bval, bvec, image.Grid, warnings, files.IgnoreNorms), warnings, $"{path} with {bval} and {bvec}");
    }
}
