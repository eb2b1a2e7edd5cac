using System.Buffers.Binary;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads FreeSurfer's .mgh and .mgz, which are big-endian and in RAS.</summary>
internal static class MghReader
{
    private const int HeaderBytes = 284, TypeAt = 20, IsPlacedAt = 28, SpacingAt = 30, AxesAt = 42, CenterAt = 78;

    public static Image Read(Stream stream, string name, ICollection<string> warnings, Action<ImageHeader>? check = null)
    {
        using var source = ByteSource.Detect(stream, name);
        byte[] header = new byte[HeaderBytes];
        source.Expect(HeaderBytes);
        source.Read(header);
        int Int(int at) => BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(at));
        Vec3 Vector(int at) => new(BitConverter.Int32BitsToSingle(Int(at)), BitConverter.Int32BitsToSingle(Int(at + 4)), BitConverter.Int32BitsToSingle(Int(at + 8)));

        // The version is the lowest byte. Newer files say in the others what the values mean.
        string? type = (byte)Int(0) != 1 ? null : Int(TypeAt) switch { 0 => "uint8", 1 => "int32", 3 => "float32", 4 => "int16", 10 => "uint16", _ => null };
        SampleFormat format = (SampleFormat.Named(type ?? "") ?? throw new BadInputException($"{name}: this is not a FreeSurfer volume, or its header is damaged.")) with { BigEndian = true };
        (int sizeI, int sizeJ, int sizeK, int volumes) = (Int(4), Int(8), Int(12), Int(16));
        ImageLimits.Check(name, sizeI, sizeJ, sizeK, volumes);

        bool isPlaced = BinaryPrimitives.ReadInt16BigEndian(header.AsSpan(IsPlacedAt)) > 0;
        if (!isPlaced)
        {
            warnings.Add($"{name}: the header gives no orientation. It is taken as coronal, with 1 mm voxels around the origin, so it may be in the wrong place.");
        }

        Vec3 spacing = Vector(SpacingAt);
        Mat3 toRas = isPlaced
            ? Mat3.FromColumns(spacing.X * Vector(AxesAt), spacing.Y * Vector(AxesAt + 12), spacing.Z * Vector(AxesAt + 24))
            : Mat3.FromColumns(new(-1, 0, 0), new(0, 0, -1), new(0, 1, 0));
        var grid = new VoxelGrid(sizeI, sizeJ, sizeK, toRas, (isPlaced ? Vector(CenterAt) : Vec3.Zero) - toRas * new Vec3(sizeI, sizeJ, sizeK) / 2);
        ImageLimits.CheckAffine(name, grid);
        source.Expect(HeaderBytes + (long)grid.VoxelCount * volumes * format.Bytes);
        check?.Invoke(new(grid, volumes));
        Image image = SampleLayout.Read(grid, volumes, volumeAxis: 3, samples => format.Read(source, samples));
        source.Drain();
        return image;
    }
}
