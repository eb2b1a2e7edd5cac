using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads an MRtrix image, plain or gzipped. The voxel axes are taken in their stored order, which is also the frame that MRtrix gives an FSL bvec.</summary>
internal static class MifReader
{
    public static (Image Image, MrtrixHeader Header) Read(Stream stream, string name, ICollection<string> warnings, Action<ImageHeader>? check = null)
    {
        using var source = ByteSource.Detect(stream, name);
        var header = new MrtrixHeader(source, "mrtrix image");
        long[] sizes = Sizes(header, name);
        long volumes = sizes.Length > 3 ? sizes[3] : 1;

        // Each entry is an axis's rank in the file, from the fastest, signed by the way it runs: -0 is not +0.
        string[] layout = NrrdHeader.Words(header.Required("layout"));
        long[] ranks = [.. layout.Select(word => header.Integer("layout", word.TrimStart('-')))];
        if (ranks.Length != sizes.Length || ranks.Distinct().Count() != ranks.Length)
        {
            throw header.Fault($"the layout {NumberText.Quote(header.Required("layout"))} is not an order of {sizes.Length} axes");
        }

        bool Reversed(int axis) => axis < layout.Length && layout[axis][0] == '-';
        int[] order = [.. Enumerable.Range(0, 4).OrderBy(axis => axis < ranks.Length ? ranks[axis] : long.MaxValue)];
        int[] spatial = [.. order.Where(axis => axis < 3)];
        (Mat3 axes, Vec3 origin) = Placement(header, sizes, name, warnings);
        Vec3 Step(int stored) => (Reversed(spatial[stored]) ? -1 : 1) * axes.Column(spatial[stored]);
        double First(int axis) => Reversed(axis) ? sizes[axis] - 1 : 0;
        var grid = new VoxelGrid(
            (int)sizes[spatial[0]], (int)sizes[spatial[1]], (int)sizes[spatial[2]], Mat3.FromColumns(Step(0), Step(1), Step(2)), origin + axes * new Vec3(First(0), First(1), First(2)));
        ImageLimits.CheckAffine(name, grid);

        SampleFeed feed = Feed(header, source, grid.VoxelCount * volumes);
        check?.Invoke(new(grid, (int)volumes, Mrtrix: header));
        Image image = SampleLayout.Read(grid, (int)volumes, Array.IndexOf(order, 3), feed);
        source.Drain();
        return (Reversed(3) ? new(grid, [.. image.Volumes.Reverse()]) : image, header);
    }

    /// <summary>How many samples the header promises.</summary>
    public static long SampleCount(ByteSource source) => Sizes(new(source, "mrtrix image"), source.Name).Aggregate((count, size) => count * size);

    private static long[] Sizes(MrtrixHeader header, string name)
    {
        long[] sizes = [.. NrrdHeader.Words(header.Required("dim")).Select(word => header.Integer("dim", word))];
        if (sizes.Length < 3 || sizes.Skip(4).Any(size => size != 1))
        {
            throw header.Fault($"the header gives {sizes.Length} dimensions; an image has 3 or 4");
        }

        ImageLimits.Check(name, sizes[0], sizes[1], sizes[2], sizes.Length > 3 ? sizes[3] : 1);
        return sizes;
    }

    private static (Mat3 Axes, Vec3 Origin) Placement(MrtrixHeader header, long[] sizes, string name, ICollection<string> warnings)
    {
        double[] vox = header.Rows("vox", 3).LastOrDefault() ?? throw header.Fault("the header has no 'vox'");
        var spacing = Mat3.Diagonal(vox[0], vox[1], vox[2]);
        switch (header.Rows("transform", 4))
        {
            case []:
                warnings.Add($"{name}: the header has no transform. The voxel axes are taken as R, A, S, so left and right may be swapped.");
                return (spacing, spacing * (-0.5 * new Vec3(sizes[0] - 1, sizes[1] - 1, sizes[2] - 1)));
            case [var x, var y, var z, ..]:
                return (new Mat3(new(x[0], x[1], x[2]), new(y[0], y[1], y[2]), new(z[0], z[1], z[2])) * spacing, new(x[3], y[3], z[3]));
            default:
                throw header.Fault("the transform has fewer than three rows");
        }
    }

    private static SampleFeed Feed(MrtrixHeader header, ByteSource source, long count)
    {
        double[] scaling = header.Rows("scaling", 2).LastOrDefault() ?? [0, 1];
        SampleFormat? format = header.Required("datatype").Equals("bit", StringComparison.OrdinalIgnoreCase) ? null : header.Format() with { Intercept = scaling[0], Slope = scaling[1] };
        source.Expect(header.DataOffset + (format is null ? (count + 7) / 8 : count * format.Bytes));
        source.SkipTo(header.DataOffset);
        return format is null ? BitFeed(source) : samples => format.Read(source, samples);
    }

    /// <summary>Eight samples a byte, the highest bit first.</summary>
    private static SampleFeed BitFeed(ByteSource source)
    {
        byte[] current = [0];
        int left = 0;
        return samples =>
        {
            foreach (ref float sample in samples)
            {
                if (left == 0)
                {
                    source.Read(current);
                    left = 8;
                }

                sample = current[0] >> --left & 1;
            }
        };
    }
}
