using Blockhead.Formats.Dicom;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads a diffusion scan with its gradients. A wrong table is refused before any sample is unpacked.</summary>
internal static class ScanFile
{
    /// <summary>Whatever a user of this machine may give as a scan: an image, or DICOM with a choice of series.</summary>
    public static Scan Open(string path, string? series, GradientFiles files) =>
        DicomFiles.At(path) is { } dicom ? DicomScan.Read(dicom, path, series, files)
        : series is not null && File.Exists(path) ? throw new BadInputException($"{path}: this is not DICOM, so it has no series to choose from.")
        : Read(path, files);

    public static Scan Read(string path, GradientFiles files, FileSource? source = null)
    {
        source ??= FileSource.Disk;
        string dash = source.OptionPrefix;
        if (files.Grad is not null && (files.Bval ?? files.Bvec) is not null)
        {
            throw new BadInputException($"Give the gradients once: either {dash}grad, or {dash}bval and {dash}bvec.");
        }

        var warnings = new List<string>();
        (GradientTable? table, string name) = (null, path);
        Image image = ImageFile.ReadWithHeader(path, warnings, source, header =>
        {
            Scan.RequireSeries(header.VolumeCount, path);
            (table, name) = new TableChoice(path, header, source).Read(files, warnings);
            Scan.Check(header.Grid, header.VolumeCount, table, name);
        }).Image;
        return Scan.Create(image, table!, warnings, name);
    }
}
