using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>A way to save the images of a fit.</summary>
internal sealed record MapFormat(string Extension, Action<Stream, RegionValues, float> Write, Func<Stream, string, Image> Read)
{
    public static MapFormat Nifti { get; } = new(
        ".nii.gz", (stream, values, outside) => NiftiWriter.Write(stream, values, outside, gzip: true), (stream, name) => NiftiReader.Read(stream, name, []));

    public static MapFormat Nrrd { get; } = new(".nrrd", (stream, values, outside) => NrrdWriter.Write(stream, values, outside), NrrdReader.ReadAttached);

    public string FileOf(string map) => map + Extension;
}
