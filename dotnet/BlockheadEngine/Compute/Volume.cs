using System.Numerics;
using System.Runtime.CompilerServices;
using Blockhead.Imaging;

namespace Blockhead.Compute;

/// <summary><paramref name="Width"/> numbers for every voxel of a grid, a voxel's numbers side by side. Beyond the grid they are zero.</summary>
internal sealed record Volume(VoxelGrid Grid, int Width, float[] Values)
{
    /// <summary>A Gaussian is cut off this many standard deviations from its centre.</summary>
    private const double GaussianReach = 3;

    private readonly Mat3 rasToVoxel = Grid.VoxelToRas.Inverse();

    public Volume(VoxelGrid grid, int width)
        : this(grid, width, new float[checked(grid.VoxelCount * width)])
    {
    }

    private interface ITap
    {
        static abstract float Neutral { get; }

        static abstract Vector<float> Add(Vector<float> sum, Vector<float> value, Vector<float> tap);
    }

    public Span<float> this[int voxel] => Values.AsSpan(voxel * Width, Width);

    public Mat3 RasToVoxel => rasToVoxel;

    public static Volume Of(RegionValues values)
    {
        var volume = new Volume(values.Region.Grid, values.Width);
        for (int row = 0; row < values.Region.Count; row++)
        {
            values[row].CopyTo(volume[values.Region.Voxels[row]]);
        }

        return volume;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec3 ToVoxel(Vec3 ras) => rasToVoxel * (ras - Grid.OriginRas);

    /// <summary>One of the numbers at a point, by trilinear interpolation.</summary>
    public float At(Vec3 ras, int column = 0) => At(new Corners(Grid, ToVoxel(ras)), column);

    public float At(in Corners corners, int column = 0)
    {
        float sum = 0;
        for (int corner = 0; corner < Corners.Count; corner++)
        {
            sum += corners.Weights[corner] * Values[corners.Voxels[corner] * Width + column];
        }

        return sum;
    }

    /// <summary>Shares numbers out among the voxels around a point, as <see cref="At(Vec3, int)"/> would gather them.</summary>
    public void Add(Vec3 ras, ReadOnlySpan<float> numbers)
    {
        var corners = new Corners(Grid, ToVoxel(ras));
        for (int corner = 0; corner < Corners.Count; corner++)
        {
            Span<float> sums = this[corners.Voxels[corner]];
            for (int column = 0; column < sums.Length; column++)
            {
                sums[column] += corners.Weights[corner] * numbers[column];
            }
        }
    }

    /// <summary>Under a Gaussian of this standard deviation in mm.</summary>
    public Volume Blurred(double sigma, ParallelOptions parallel) => Blurred(_ => sigma, parallel);

    /// <param name="sigmaOf">Takes the voxels' spacing along an axis.</param>
    public Volume Blurred(Func<double, double> sigmaOf, ParallelOptions parallel) => Filtered<Weighted>(parallel, spacing =>
    {
        double sigma = sigmaOf(spacing) / spacing;
        double[] taps = [1, .. Enumerable.Range(1, (int)Math.Round(GaussianReach * sigma)).Select(step => Math.Exp(-0.5 * step * step / (sigma * sigma)))];
        double total = 2 * taps.Sum() - 1;
        return Array.ConvertAll(taps, tap => (float)(tap / total));
    });

    /// <summary>As <see cref="Blurred(double, ParallelOptions)"/>, on a grid whose voxels are about as wide as the blur where that saves work.</summary>
    public Volume Coarsened(double sigma, ParallelOptions parallel)
    {
        int[] bins = [.. Enumerable.Range(0, 3).Select(axis => Math.Max(1, (int)(sigma / Grid.Spacing[axis])))];
        var coarse = new Volume(
            new((Grid.SizeI - 1) / bins[0] + 1, (Grid.SizeJ - 1) / bins[1] + 1, (Grid.SizeK - 1) / bins[2] + 1,
                Grid.VoxelToRas * Mat3.Diagonal(bins[0], bins[1], bins[2]), Grid.ToRas(new Vec3(bins[0] - 1, bins[1] - 1, bins[2] - 1) / 2)),
            Width);
        float share = 1f / (bins[0] * bins[1] * bins[2]);
        Parallel.For(0, coarse.Grid.SizeK, parallel, slice =>
        {
            for (int k = slice * bins[2]; k < Math.Min(Grid.SizeK, (slice + 1) * bins[2]); k++)
            {
                for (int j = 0; j < Grid.SizeJ; j++)
                {
                    for (int i = 0; i < Grid.SizeI; i++)
                    {
                        Span<float> from = this[Grid.IndexOf(i, j, k)], to = coarse[coarse.Grid.IndexOf(i / bins[0], j / bins[1], slice)];
                        for (int column = 0; column < to.Length; column++)
                        {
                            to[column] += share * from[column];
                        }
                    }
                }
            }
        });

        // A voxel h wide has itself blurred by a variance of h²/12.
        return coarse.Blurred(spacing => Math.Sqrt(Math.Max(0, sigma * sigma - spacing * spacing / 12)), parallel);
    }

    /// <summary>The voxels within a distance in mm of one that is marked.</summary>
    public static bool[] Near(VoxelGrid grid, bool[] marked, double distance, ParallelOptions parallel)
    {
        Volume squares = new Volume(grid, 1, Array.ConvertAll(marked, isMarked => isMarked ? 0 : Nearest.Neutral))
            .Filtered<Nearest>(parallel, spacing => [.. Enumerable.Range(0, 1 + (int)(distance / spacing)).Select(step => (float)Math.Pow(step * spacing, 2))]);
        return Array.ConvertAll(squares.Values, square => square <= distance * distance);
    }

    private static void Accumulate<T>(Span<float> sums, ReadOnlySpan<float> values, float tap) where T : ITap
    {
        int at = 0;
        for (; at <= sums.Length - Vector<float>.Count; at += Vector<float>.Count)
        {
            T.Add(new(sums[at..]), new(values[at..]), new(tap)).CopyTo(sums[at..]);
        }

        for (; at < sums.Length; at++)
        {
            sums[at] = T.Add(new(sums[at]), new(values[at]), new(tap))[0];
        }
    }

    /// <summary>One axis after another.</summary>
    /// <param name="tapsOf">Takes the spacing, and gives the taps from the centre outwards.</param>
    private Volume Filtered<T>(ParallelOptions parallel, Func<double, float[]> tapsOf) where T : ITap
    {
        float[][] taps = [.. Enumerable.Range(0, 3).Select(axis => tapsOf(Grid.Spacing[axis]))];
        int row = Grid.SizeI * Width, slice = Grid.SizeJ * row;
        var result = new Volume(Grid, Width, GC.AllocateUninitializedArray<float>(Values.Length));

        static void Along(ReadOnlySpan<float> from, Span<float> to, int stride, float[] taps)
        {
            to.Fill(T.Neutral);
            for (int step = 1 - taps.Length; step < taps.Length; step++)
            {
                if (to.Length - Math.Abs(step) * stride is > 0 and int length)
                {
                    Accumulate<T>(to.Slice(Math.Max(0, -step * stride), length), from[Math.Max(0, step * stride)..], taps[Math.Abs(step)]);
                }
            }
        }

        Parallel.For(0, Grid.SizeK, parallel, () => new float[slice], (k, _, scratch) =>
        {
            Span<float> plane = result.Values.AsSpan(k * slice, slice);
            plane.Fill(T.Neutral);
            for (int other = Math.Max(0, k + 1 - taps[2].Length); other < Math.Min(Grid.SizeK, k + taps[2].Length); other++)
            {
                Accumulate<T>(plane, Values.AsSpan(other * slice), taps[2][Math.Abs(other - k)]);
            }

            Along(plane, scratch, row, taps[1]);
            for (int start = 0; start < slice; start += row)
            {
                Along(scratch.AsSpan(start, row), plane.Slice(start, row), Width, taps[0]);
            }

            return scratch;
        }, _ => { });
        return result;
    }

    private readonly struct Weighted : ITap
    {
        public static float Neutral => 0;

        public static Vector<float> Add(Vector<float> sum, Vector<float> value, Vector<float> tap) => sum + value * tap;
    }

    /// <summary>Squared distances add up axis by axis.</summary>
    private readonly struct Nearest : ITap
    {
        public static float Neutral => 1e30f;

        public static Vector<float> Add(Vector<float> sum, Vector<float> value, Vector<float> tap) => Vector.MinNative(sum, value + tap);
    }
}
