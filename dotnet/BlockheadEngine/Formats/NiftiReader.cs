using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads NIfTI-1 and NIfTI-2, plain or gzipped.</summary>
internal static class NiftiReader
{
    /// <summary>Reads a single-file image, and leaves the stream open. Messages begin with <paramref name="name"/>.</summary>
    public static Image Read(Stream stream, string name, ICollection<string> warnings, Action<ImageHeader>? check = null) => InputFile.Guard(name, () =>
    {
        using var source = ByteSource.Detect(stream, name);
        var header = new NiftiHeader(source, warnings);
        return header.IsPair
            ? throw new BadInputException($"{name}: this is only the header of a .hdr/.img pair, and its name does not end in .hdr.")
            : ReadSamples(header, source, check);
    });

    public static Image ReadPair(string headerPath, string imagePath, ICollection<string> warnings, FileSource files, Action<ImageHeader>? check = null)
    {
        NiftiHeader header = files.Read(headerPath, stream =>
        {
            using var source = ByteSource.Detect(stream, headerPath);
            return new NiftiHeader(source, warnings);
        });
        return files.Read(imagePath, stream =>
        {
            // Bare samples can begin with gzip's signature by chance, so here the name decides.
            using ByteSource source = imagePath.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? ByteSource.Gzip(stream, imagePath) : ByteSource.Raw(stream, imagePath);
            return ReadSamples(header, source, check);
        });
    }

    private static Image ReadSamples(NiftiHeader header, ByteSource source, Action<ImageHeader>? check)
    {
        source.Expect(header.DataOffset + (long)header.Grid.VoxelCount * header.VolumeCount * header.Format.Bytes);
        check?.Invoke(new(header.Grid, header.VolumeCount));
        source.SkipTo(header.DataOffset);
        Image image = SampleLayout.Read(header.Grid, header.VolumeCount, volumeAxis: 3, samples => header.Format.Read(source, samples));
        source.Drain();
        return image;
    }
}
