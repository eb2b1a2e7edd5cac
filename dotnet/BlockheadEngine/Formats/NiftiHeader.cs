using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>A NIfTI-1 or NIfTI-2 header of either byte order.</summary>
internal sealed class NiftiHeader
{
    private readonly string name;
    private readonly byte[] bytes = new byte[NiftiLayout.Two.Size];
    private readonly NiftiLayout layout;
    private readonly bool swapped;

    public NiftiHeader(ByteSource source, ICollection<string> warnings)
    {
        name = source.Name;
        int size = source.TryRead(bytes.AsSpan(0, 4)) ? BitConverter.ToInt32(bytes) : 0;
        layout = new[] { NiftiLayout.One, NiftiLayout.Two }.FirstOrDefault(l => l.Size == size || l.Size == BinaryPrimitives.ReverseEndianness(size))
            ?? throw new BadInputException($"{name}: this is not a NIfTI or NRRD image.");
        swapped = size != layout.Size;
        source.Expect(layout.Size);
        source.Read(bytes.AsSpan(4, layout.Size - 4));
        if (bytes.AsSpan(layout.Magic, 3) is not [(byte)'n', (byte)'+' or (byte)'i', (byte)'1' or (byte)'2'])
        {
            throw new BadInputException($"{name}: the header has no NIfTI signature. It is damaged, or is Analyze 7.5, which does not say which side is left.");
        }

        long[] shape = ReadShape();
        VolumeCount = (int)shape[3];
        Format = ReadFormat();
        Grid = ReadGrid(new((int)shape[0], (int)shape[1], (int)shape[2], Mat3.Identity, Vec3.Zero), warnings);
        double offset = IsTwo ? Field<long>(layout.VoxOffset) : Field<float>(layout.VoxOffset);
        DataOffset = offset is >= 0 and < 1e12
            ? Math.Max((long)offset, IsPair ? 0 : layout.FirstDataOffset)
            : throw new BadInputException($"{name}: the header is damaged; its data offset is {offset}.");
    }

    public VoxelGrid Grid { get; }

    public int VolumeCount { get; }

    public SampleFormat Format { get; }

    public long DataOffset { get; }

    /// <summary>Whether the samples are in a separate <c>.img</c> file.</summary>
    public bool IsPair => bytes[layout.Magic + 1] == 'i';

    private bool IsTwo => layout == NiftiLayout.Two;

    /// <summary>Whether two placements differ by more than a tenth of a voxel at any corner.</summary>
    private static bool Disagree(VoxelGrid a, VoxelGrid b) => Enumerable.Range(0, 8)
        .Select(corner => new Vec3((corner & 1) * a.SizeI, (corner >> 1 & 1) * a.SizeJ, (corner >> 2) * a.SizeK))
        .Any(corner => !((a.ToVoxel(b.ToRas(corner)) - corner).Length < 0.1));

    private long[] ReadShape()
    {
        long Dim(int axis) => IsTwo ? Field<long>(layout.Dim + 8 * axis) : Field<short>(layout.Dim + 2 * axis);
        long rank = Dim(0);
        if (rank is < 1 or > 7)
        {
            throw new BadInputException($"{name}: the header is damaged; it gives the image {rank} dimensions.");
        }

        // ITK keeps a voxel's values on the fifth axis, with a fourth of length one.
        long[] sizes = [.. Enumerable.Range(1, 7).Select(axis => axis <= rank ? Dim(axis) : 1)];
        long[] series = [.. sizes[3..].Where(size => size != 1).DefaultIfEmpty(1)];
        if (series.Length > 1)
        {
            throw new BadInputException($"{name}: the image is {string.Join(" x ", sizes[..(int)rank])}; only one axis beyond the three of space can be read.");
        }

        ImageLimits.Check(name, sizes[0], sizes[1], sizes[2], series[0]);
        return [.. sizes[..3], series[0]];
    }

    private SampleFormat ReadFormat()
    {
        SampleFormat format = Field<short>(layout.Datatype) switch
        {
            2 => SampleFormat.Of<byte>(),
            4 => SampleFormat.Of<short>(),
            8 => SampleFormat.Of<int>(),
            16 => SampleFormat.Of<float>(),
            64 => SampleFormat.Of<double>(),
            256 => SampleFormat.Of<sbyte>(),
            512 => SampleFormat.Of<ushort>(),
            768 => SampleFormat.Of<uint>(),
            1024 => SampleFormat.Of<long>(),
            1280 => SampleFormat.Of<ulong>(),
            32 or 1792 or 2048 => throw new BadInputException($"{name}: the samples are complex numbers; save their magnitude."),
            var code => throw new BadInputException($"{name}: the NIfTI data type {code} is not an integer or real number of 8 to 64 bits."),
        };
        (double slope, double intercept) = (Real(layout.Slope, 0), Real(layout.Slope, 1));
        bool scaled = double.IsFinite(slope) && slope != 0;
        return format with
        {
            BigEndian = swapped == BitConverter.IsLittleEndian,
            Slope = scaled ? slope : 1,
            Intercept = scaled && double.IsFinite(intercept) ? intercept : 0,
        };
    }

    private VoxelGrid ReadGrid(VoxelGrid unplaced, ICollection<string> warnings)
    {
        Vec3 spacing = Triple(layout.Pixdim, 1).Abs();
        VoxelGrid? qform = Code(layout.QformCode) <= 0 ? null : unplaced with
        {
            VoxelToRas = new QForm(Triple(layout.Quaternion, 0), spacing, Real(layout.Pixdim, 0) < 0 ? -1 : 1).VoxelToRas(),
            OriginRas = Triple(layout.Quaternion, 3),
        };
        VoxelGrid? sform = Code(layout.SformCode) <= 0 ? null : unplaced with
        {
            VoxelToRas = new(Triple(layout.Srow, 0), Triple(layout.Srow, 4), Triple(layout.Srow, 8)),
            OriginRas = new(Real(layout.Srow, 3), Real(layout.Srow, 7), Real(layout.Srow, 11)),
        };
        VoxelGrid grid = sform ?? qform ?? unplaced with { VoxelToRas = Mat3.Diagonal(spacing.X, spacing.Y, spacing.Z) };
        ImageLimits.CheckAffine(name, grid);
        if (sform is null && qform is null)
        {
            warnings.Add($"{name}: the header has neither a qform nor an sform. The voxel axes are taken as R, A, S, so left and right may be swapped.");
        }
        else if (sform is not null && qform is not null && Disagree(sform, qform))
        {
            warnings.Add($"{name}: the qform and the sform disagree; the sform is used.");
        }

        int unit = (IsTwo ? Field<int>(layout.Units) : bytes[layout.Units]) & 7;
        if (unit is not (1 or 3))
        {
            return grid;
        }

        double toMillimetres = unit == 1 ? 1000 : 0.001;
        warnings.Add($"{name}: the header gives lengths in {(unit == 1 ? "metres" : "micrometres")}; they are converted to millimetres.");
        return grid with { VoxelToRas = toMillimetres * grid.VoxelToRas, OriginRas = toMillimetres * grid.OriginRas };
    }

    private int Code(int offset) => IsTwo ? Field<int>(offset) : Field<short>(offset);

    private double Real(int offset, int index) => IsTwo ? Field<double>(offset + 8 * index) : Field<float>(offset + 4 * index);

    private Vec3 Triple(int offset, int first) => new(Real(offset, first), Real(offset, first + 1), Real(offset, first + 2));

    private T Field<T>(int offset)
        where T : unmanaged
    {
        Span<byte> field = [.. bytes.AsSpan(offset, Unsafe.SizeOf<T>())];
        if (swapped)
        {
            field.Reverse();
        }

        return MemoryMarshal.Read<T>(field);
    }
}
