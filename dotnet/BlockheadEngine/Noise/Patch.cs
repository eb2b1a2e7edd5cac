using Blockhead.Imaging;

namespace Blockhead.Noise;

/// <summary>A small box of voxels with a few numbers in each, one array a channel. NaN marks a voxel that takes no part.</summary>
internal sealed record Patch(int[] Shape, double[][] Channels)
{
    /// <summary>The cube about a voxel, moved and cut to fit the grid. It has a channel for each volume.</summary>
    public static Patch Around(Image image, int center, int side, int[] volumes, Func<int, bool> takesPart)
    {
        VoxelGrid grid = image.Grid;
        (int i, int j, int k) = grid.Locate(center);
        int[] at = [i, j, k], sizes = [grid.SizeI, grid.SizeJ, grid.SizeK], shape = new int[3];
        for (int axis = 0; axis < 3; axis++)
        {
            shape[axis] = Math.Min(side, sizes[axis]);
            at[axis] = Math.Clamp(at[axis] - shape[axis] / 2, 0, sizes[axis] - shape[axis]);
        }

        double[][] channels = Array.ConvertAll(volumes, _ => new double[shape[0] * shape[1] * shape[2]]);
        for (int place = 0; place < channels[0].Length; place++)
        {
            int voxel = grid.IndexOf(at[0] + place % shape[0], at[1] + place / shape[0] % shape[1], at[2] + place / shape[0] / shape[1]);
            bool taken = takesPart(voxel);
            for (int channel = 0; channel < volumes.Length; channel++)
            {
                channels[channel][place] = taken ? image.Volumes[volumes[channel]][voxel] : double.NaN;
            }
        }

        return new(shape, channels);
    }

    /// <summary>A new channel for each row of weights.</summary>
    public Patch Mixed(IEnumerable<double[]> weights) => new(Shape, [.. weights.Select(row =>
    {
        var mixed = new double[Channels[0].Length];
        for (int channel = 0; channel < row.Length; channel++)
        {
            Rows.AddScaled(mixed, row[channel], Channels[channel]);
        }

        return mixed;
    })]);

    /// <summary>The steps from each voxel to the next along an axis, over √2 so that independent noise keeps its size. An axis of one voxel is left alone.</summary>
    public Patch Differenced(int axis)
    {
        if (Shape[axis] == 1)
        {
            return this;
        }

        (int stride, int size) = (Stride(axis), Shape[axis]);
        int[] shape = [.. Shape];
        shape[axis]--;
        return new(shape, Array.ConvertAll(Channels, values =>
        {
            var steps = new double[values.Length / size * (size - 1)];
            for (int start = 0, next = 0; start < values.Length; start += stride * size)
            {
                for (int place = start; place < start + stride * (size - 1); place++)
                {
                    steps[next++] = (values[place + stride] - values[place]) / Math.Sqrt(2);
                }
            }

            return steps;
        }));
    }

    /// <summary>Differenced along every axis, which leaves little but noise.</summary>
    public Patch Rough() => Differenced(0).Differenced(1).Differenced(2);

    /// <summary>Between voxels so many apart along an axis, over all channels. NaN where there are no such voxels.</summary>
    public double Correlation(int axis, int lag)
    {
        (int stride, int size) = (Stride(axis), Shape[axis]);
        double products = 0, squares = 0;
        foreach (double[] values in Channels)
        {
            for (int start = 0; start < values.Length; start += stride * size)
            {
                for (int place = start; place < start + stride * (size - lag); place++)
                {
                    (double here, double there) = (values[place], values[place + stride * lag]);
                    if (double.IsFinite(here * there))
                    {
                        products += 2 * here * there;
                        squares += here * here + there * there;
                    }
                }
            }
        }

        return products / squares;
    }

    /// <summary>Of each voxel that takes part, the mean square of its channels.</summary>
    public double[] Powers()
    {
        var powers = new double[Channels[0].Length];
        foreach (double[] values in Channels)
        {
            for (int place = 0; place < powers.Length; place++)
            {
                powers[place] += values[place] * values[place] / Channels.Length;
            }
        }

        return Array.FindAll(powers, double.IsFinite);
    }

    /// <summary>Each channel's values in the voxels that take part.</summary>
    public double[][] Taken() => Array.ConvertAll(Channels, values => Array.FindAll(values, double.IsFinite));

    private int Stride(int axis) => axis == 0 ? 1 : axis == 1 ? Shape[0] : Shape[0] * Shape[1];
}
