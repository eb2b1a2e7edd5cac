using Blockhead.Formats;
using Blockhead.Host.Service;
using Blockhead.Imaging;

namespace Blockhead.Host.Messages;

/// <summary>Builds an image from its pieces, sorting samples of any type and axis order into volumes as they come.</summary>
internal sealed class ImageReceiver(string name, Capacity.Lease room)
{
    private Upload? upload;

    public void Add(Wire.ImagePiece? piece)
    {
        switch (piece?.ContentCase)
        {
            case Wire.ImagePiece.ContentOneofCase.Header when upload is null:
                upload = new(name, piece.Header, room);
                break;
            case Wire.ImagePiece.ContentOneofCase.Chunk when upload is not null:
                upload.Add(piece.Chunk);
                break;
            default:
                throw OutOfOrder();
        }
    }

    public Image Finish() => upload?.Finish() ?? throw OutOfOrder();

    private CallException OutOfOrder() => CallException.OutOfOrder($"{name}: an image must come as one header and then its chunks.");

    private sealed class Upload
    {
        private readonly string name;
        private readonly VoxelGrid grid;
        private readonly SampleFormat format;
        private readonly ChunkLedger ledger;
        private readonly Step[] fastestFirst;
        private readonly float[][] volumes;
        private float[] converted = [];

        public Upload(string name, Wire.ImageHeader header, Capacity.Lease room)
        {
            this.name = name;
            grid = header.Grid.ToGrid(header.VolumeCount, name);
            format = FormatOf(header.SampleType) with { Slope = header.HasSlope ? header.Slope : 1, Intercept = header.Intercept };
            if (!(double.IsFinite(format.Slope) && format.Slope != 0 && double.IsFinite(format.Intercept)))
            {
                throw new BadInputException($"{name}: the slope is {format.Slope} and the intercept {format.Intercept}; both must be finite, and the slope not zero.");
            }

            if (!header.AxisOrder.Order().SequenceEqual([Wire.Axis.I, Wire.Axis.J, Wire.Axis.K, Wire.Axis.Volume]))
            {
                throw new BadInputException($"{name}: the axis order must name I, J, K and VOLUME once each.");
            }

            room.AddUpload(name, MemoryCost.OfImage(grid, header.VolumeCount));
            volumes = new float[header.VolumeCount][];
            ledger = new(name, (long)grid.VoxelCount * volumes.Length * format.Bytes);

            // An axis of length one may stand anywhere; last, it leaves the runs long.
            fastestFirst = [.. header.AxisOrder.Select(StepAlong).OrderBy(step => step.Length == 1)];
        }

        public void Add(Wire.Chunk chunk)
        {
            long first = ledger.Received / format.Bytes;
            ledger.Add(chunk);
            (int count, int spare) = Math.DivRem(chunk.Data.Length, format.Bytes);
            if (spare != 0)
            {
                throw new BadInputException($"{name}: a chunk of {chunk.Data.Length} bytes is not a whole number of {format.Bytes}-byte samples.");
            }

            converted = converted.Length < count ? new float[count] : converted;
            format.Convert(chunk.Data.Span, converted.AsSpan(0, count), format.Slope, format.Intercept);
            for (int done = 0; done < count;)
            {
                done += PlaceRun(first + done, converted.AsSpan(done, count - done));
            }
        }

        public Image Finish()
        {
            ledger.Finish();
            return new(grid, volumes);
        }

        /// <summary>Places samples up to the end of the fastest axis, and says how many.</summary>
        private int PlaceRun(long first, ReadOnlySpan<float> samples)
        {
            Step along = fastestFirst[0];
            int count = Math.Min(samples.Length, along.Length - (int)(first % along.Length));
            int voxel = 0, volume = 0;
            foreach (Step step in fastestFirst)
            {
                (first, long index) = Math.DivRem(first, step.Length);
                voxel += (int)index * step.Voxels;
                volume += (int)index * step.Volumes;
            }

            foreach (float sample in samples[..count])
            {
                // Memory is touched only as samples arrive, so a header alone costs none.
                (volumes[volume] ??= GC.AllocateUninitializedArray<float>(grid.VoxelCount))[voxel] = sample;
                voxel += along.Voxels;
                volume += along.Volumes;
            }

            return count;
        }

        private Step StepAlong(Wire.Axis axis) => axis switch
        {
            Wire.Axis.I => new(grid.SizeI, grid.IndexOf(1, 0, 0), 0),
            Wire.Axis.J => new(grid.SizeJ, grid.IndexOf(0, 1, 0), 0),
            Wire.Axis.K => new(grid.SizeK, grid.IndexOf(0, 0, 1), 0),
            _ => new(volumes.Length, 0, 1),
        };

        private SampleFormat FormatOf(Wire.SampleType type) => type switch
        {
            Wire.SampleType.Uint8 => SampleFormat.Of<byte>(),
            Wire.SampleType.Int8 => SampleFormat.Of<sbyte>(),
            Wire.SampleType.Uint16 => SampleFormat.Of<ushort>(),
            Wire.SampleType.Int16 => SampleFormat.Of<short>(),
            Wire.SampleType.Uint32 => SampleFormat.Of<uint>(),
            Wire.SampleType.Int32 => SampleFormat.Of<int>(),
            Wire.SampleType.Uint64 => SampleFormat.Of<ulong>(),
            Wire.SampleType.Int64 => SampleFormat.Of<long>(),
            Wire.SampleType.Float32 => SampleFormat.Of<float>(),
            Wire.SampleType.Float64 => SampleFormat.Of<double>(),
            _ => throw new BadInputException($"{name}: the sample type is missing or unknown."),
        };
    }

    /// <summary>An axis: its length, and how far one step along it moves within a volume and among the volumes.</summary>
    private readonly record struct Step(int Length, int Voxels, int Volumes);
}
