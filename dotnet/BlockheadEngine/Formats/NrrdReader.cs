using System.Text;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads the samples of a NRRD file, attached or detached.</summary>
internal static class NrrdReader
{
    /// <param name="attached">The header's own file, just after the header.</param>
    public static Image Read(NrrdHeader header, Stream attached, FileSource? files = null, Action<ImageHeader>? check = null)
    {
        files ??= FileSource.Disk;
        var space = NrrdSpace.Read(header);
        check?.Invoke(new(space.Grid, space.VolumeCount, header));
        if (header["data file"] is not { } dataFile)
        {
            return ReadData(header, space, attached, header.Name);
        }

        string path = Path.Combine(Path.GetDirectoryName(header.Name) ?? "", dataFile);
        if (!files.Exists(path))
        {
            throw header.Fault(dataFile.StartsWith("LIST", StringComparison.Ordinal) || dataFile.Contains('%')
                ? "the data is spread over several files; join them with 'unu save -f nrrd', or save the image again from 3D Slicer"
                : $"its data file {path} is missing");
        }

        return files.Read(path, stream => ReadData(header, space, stream, path));
    }

    /// <summary>For an image that must be whole in its stream, so that its header cannot lead to another file.</summary>
    public static Image ReadAttached(Stream stream, string name) => InputFile.Guard(name, () =>
    {
        NrrdHeader header = NrrdHeader.Begins(stream) ? new(stream, name) : throw new BadInputException($"{name}: this is not a NRRD file.");
        return header["data file"] is null ? Read(header, stream) : throw header.Fault("the data must be in the file itself");
    });

    private static Image ReadData(NrrdHeader header, NrrdSpace space, Stream stream, string name)
    {
        for (long lines = header.Integer("line skip", header["line skip"] ?? "0"); lines > 0 && stream.ReadByte() is >= 0 and var next;)
        {
            lines -= next == '\n' ? 1 : 0;
        }

        long skip = header.Integer("byte skip", header["byte skip"] ?? "0");
        if (skip is < -1 or > 1L << 40)
        {
            throw header.Fault($"a byte skip of {skip} is impossible");
        }

        long count = (long)space.Grid.VoxelCount * space.VolumeCount;
        string encoding = header.Required("encoding").ToLowerInvariant();
        if (encoding is "ascii" or "text" or "txt")
        {
            stream.Position += Math.Max(skip, 0);
            return SampleLayout.Read(space.Grid, space.VolumeCount, space.VolumeAxis, TextFeed(stream, name, count));
        }

        SampleFormat format = Format(header);
        ByteSource Open() => encoding switch
        {
            "raw" => ByteSource.Raw(stream, name),
            "gzip" or "gz" => ByteSource.Gzip(stream, name),
            "bzip2" or "bz2" => ByteSource.Bzip2(stream, name, skip + count * format.Bytes),
            _ => throw header.Fault($"the encoding {NumberText.Quote(encoding)} is not raw, gzip, bzip2 or ascii"),
        };

        if (skip == -1)
        {
            // The samples are the last bytes, which for compressed data takes a pass to find.
            long start = stream.Position;
            using ByteSource measured = Open();
            skip = Math.Max(0, measured.Drain() - count * format.Bytes);
            stream.Position = start;
        }

        using ByteSource source = Open();
        source.Expect(skip + count * format.Bytes);
        source.SkipTo(skip);
        Image image = SampleLayout.Read(space.Grid, space.VolumeCount, space.VolumeAxis, samples => format.Read(source, samples));
        source.Drain();
        return image;
    }

    private static SampleFormat Format(NrrdHeader header)
    {
        SampleFormat format = header.Required("type").ToLowerInvariant() switch
        {
            "signed char" or "int8" or "int8_t" => SampleFormat.Of<sbyte>(),
            "uchar" or "unsigned char" or "uint8" or "uint8_t" => SampleFormat.Of<byte>(),
            "short" or "short int" or "signed short" or "signed short int" or "int16" or "int16_t" => SampleFormat.Of<short>(),
            "ushort" or "unsigned short" or "unsigned short int" or "uint16" or "uint16_t" => SampleFormat.Of<ushort>(),
            "int" or "signed int" or "int32" or "int32_t" => SampleFormat.Of<int>(),
            "uint" or "unsigned int" or "uint32" or "uint32_t" => SampleFormat.Of<uint>(),
            "longlong" or "long long" or "long long int" or "signed long long" or "signed long long int" or "int64" or "int64_t" => SampleFormat.Of<long>(),
            "ulonglong" or "unsigned long long" or "unsigned long long int" or "uint64" or "uint64_t" => SampleFormat.Of<ulong>(),
            "float" => SampleFormat.Of<float>(),
            "double" => SampleFormat.Of<double>(),
            var other => throw header.Fault($"the type {NumberText.Quote(other)} is not an integer or a real number"),
        };
        return format.Bytes == 1 ? format : header.Required("endian").ToLowerInvariant() switch
        {
            "little" => format,
            "big" => format with { BigEndian = true },
            var other => throw header.Fault($"'endian' must be little or big, not {NumberText.Quote(other)}"),
        };
    }

    private static SampleFeed TextFeed(Stream stream, string name, long promised)
    {
        BadInputException Truncated(string held) => new($"{name}: the file is truncated. Its header promises {promised:N0} numbers and it holds {held}.");
        long capacity = Math.Max(0, stream.Length - stream.Position + 1) / 2;
        if (promised > capacity)
        {
            throw Truncated($"at most {capacity:N0}");
        }

        long read = 0;
        var word = new StringBuilder();
        float Next()
        {
            word.Clear();
            while (word.Length < 400 && stream.ReadByte() is >= 0 and var next)
            {
                if (!char.IsWhiteSpace((char)next) && next != ',')
                {
                    word.Append((char)next);
                }
                else if (word.Length > 0)
                {
                    break;
                }
            }

            return word.Length == 0 ? throw Truncated($"{read:N0}")
                : (float)(NumberText.TryParse(word.ToString()) ?? throw new BadInputException($"{name}: the data has {NumberText.Quote(word.ToString())} where a number should be."));
        }

        return samples =>
        {
            for (int i = 0; i < samples.Length; i++, read++)
            {
                samples[i] = Next();
            }
        };
    }
}
