using System.Numerics;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;
using Blockhead.Models.Blocks.Search;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Measuring;

/// <summary>
/// One brick's Rician likelihood as weighted least squares (Fisher scoring), with each voxel's own shell means integrated out.
/// There is a row for each volume, less its shell's mean, and then one for each shell's mean. Each patch has four columns:
/// its <see cref="Unknowns"/> and the swell of its faces. It is a buffer, so each thread has its own.
/// </summary>
/// <param name="filled">Null in empty space, where the blocks account for the whole of every mean.</param>
internal sealed class BrickRows(Layout layout, Canvas canvas, RegionValues observed, FilledVoxels? filled)
{
    private const int Columns = 4;

    private readonly Scheme scheme = canvas.Scheme;
    private readonly int rows = canvas.Scheme.Count + canvas.Scheme.Shells.Length;
    private readonly BlockSignal signal = new(canvas.Scheme, canvas.Sigma, centred: false);
    private readonly AlignedLanes samples = new(canvas.Scheme.Count), predicted = new(canvas.Scheme.Count);
    private readonly AlignedLanes residuals = new(canvas.Scheme.Count + canvas.Scheme.Shells.Length), roots = new(canvas.Scheme.Count + canvas.Scheme.Shells.Length);
    private readonly AlignedLanes shares = new(canvas.Scheme.Count);
    private AlignedLanes slopes = new(0);

    /// <summary>Each voxel's squared residual over what noise alone would give.</summary>
    public Lanes Misfit { get; private set; }

    /// <summary>The Fisher information about ν in one Rician sample, in units of sigma. A rational fit, good to 3%.</summary>
    public static Lanes Information(Lanes nu)
    {
        Lanes power = MulAdd(nu, nu, 1e-3f);
        return power / (power + 0.5f + 0.5f / MulAdd(power * power, Of(1f / 8), 1f));
    }

    public void Build(int brick, IReadOnlyList<Block> blocks)
    {
        List<Patch> patches = layout.OfBrick[brick];
        if (slopes.Length < patches.Count * rows * Columns)
        {
            slopes = new(2 * patches.Count * rows * Columns);
        }

        Lanes fill = layout.Fill[brick], weight = canvas.Weight(brick, fill);
        predicted.Span.Clear();
        for (int index = 0; index < patches.Count; index++)
        {
            Draw(patches[index], blocks[patches[index].Block].Tissue, weight, SlopesOf(index));
        }

        ReadSamples(brick);
        Compare(brick);

        // In an overfilled voxel, more of one block means less of the present mixture. In any other, it displaces a background of unknown mean.
        Lanes displaced = filled is null ? Lanes.Zero : IfGreater(fill, Lanes.One, -1f / fill, Lanes.Zero);
        Lanes meanSeesFaces = filled is null ? Lanes.One : IfGreater(fill, Lanes.One, Lanes.One, Lanes.Zero);
        for (int index = 0; index < patches.Count; index++)
        {
            Whiten(SlopesOf(index), displaced * patches[index].Swell, meanSeesFaces);
        }
    }

    /// <summary>Jᵀr for a patch's unknowns.</summary>
    public Vec3 Descent(int patch)
    {
        ReadOnlySpan<Lanes> own = SlopesOf(patch), residual = residuals.Span;
        Lanes x = default, y = default, z = default;
        for (int row = 0; row < residual.Length; row++)
        {
            x = MulAdd(own[Columns * row], residual[row], x);
            y = MulAdd(own[Columns * row + 1], residual[row], y);
            z = MulAdd(own[Columns * row + 2], residual[row], z);
        }

        return new(Sum(x), Sum(y), Sum(z));
    }

    /// <summary>JᵀJ between the columns of two patches.</summary>
    public Matrix4x4 Curvature(int first, int second, bool withFaces)
    {
        ReadOnlySpan<Lanes> left = SlopesOf(first), right = SlopesOf(second);
        Matrix4x4 products = default;
        for (int column = 0; column < (withFaces ? Columns : Columns - 1); column++)
        {
            Lanes x = default, y = default, z = default, w = default;
            for (int at = 0; at < right.Length; at += Columns)
            {
                Lanes slope = left[at + column];
                ReadOnlySpan<Lanes> row = right.Slice(at, Columns);
                (x, y, z, w) = (MulAdd(slope, row[0], x), MulAdd(slope, row[1], y), MulAdd(slope, row[2], z), MulAdd(slope, row[3], w));
            }

            products[column] = new(Sum(x), Sum(y), Sum(z), Sum(w));
        }

        return products;
    }

    private Span<Lanes> SlopesOf(int patch) => slopes.Row(patch, rows * Columns);

    private void Draw(Patch patch, Tissue tissue, Lanes weight, Span<Lanes> own)
    {
        signal.Set(tissue, patch.Fibre);
        Span<Lanes> values = signal.Values.Span, cosines = signal.Cosines.Span, sum = predicted.Span;
        Lanes share = weight * patch.Overlap, swell = weight * patch.Swell;
        for (int j = 0; j < values.Length; j++)
        {
            Span<Lanes> row = own.Slice(Columns * j, Columns);
            Lanes value = share * values[j], byRadial = value * -scheme.B[j];
            sum[j] += value;
            (row[0], row[1], row[2], row[3]) = (value, byRadial, byRadial * cosines[j] * cosines[j], swell * values[j]);
        }
    }

    private void ReadSamples(int brick)
    {
        ReadOnlySpan<int> voxels = layout.Bricks.Rows(brick);
        Span<Lanes> y = samples.Span;
        float scale = (float)(1 / canvas.Sigma);
        y.Clear();
        for (int lane = 0; lane < voxels.Length; lane++)
        {
            ReadOnlySpan<float> voxel = observed[voxels[lane]];
            for (int j = 0; j < y.Length; j++)
            {
                Lane(ref y[j], lane) = scale * voxel[scheme.Volumes[j]];
            }
        }
    }

    /// <summary>Sets each row's residual, the root of its weight, and its share of its shell's weight.</summary>
    private void Compare(int brick)
    {
        Lanes squares = Lanes.Zero, freedom = Of(1e-6f), covered = Clamp(layout.Fill[brick], 0.5f, 1);
        for (int shell = 0; shell < scheme.Shells.Length; shell++)
        {
            (int start, int end) = scheme.Shells[shell];
            Lanes mean = scheme.Mean(predicted.Span, shell), precision = filled?.Precision(brick, shell) ?? Of(1e9f), gap = Lanes.Zero, lift = Lanes.Zero;
            if (filled is not null)
            {
                // The likelihood is taken at the most probable mean, which lies between the voxel's own and its blocks'.
                Lanes count = Information(canvas.ShellMean(brick, shell)) * (end - start);
                gap = (canvas.ShellMean(brick, shell) - mean / covered) * count / (count + precision);
                lift = mean / covered + gap - mean;
            }

            // The background's slope in b is free, so it takes its part of every pull.
            Lanes total = Lanes.Zero, score = Lanes.Zero, slope = Lanes.Zero;
            for (int j = start; j < end && filled is not null && scheme.IsJittered[shell]; j++)
            {
                slope += (RicianWide.Target(samples[j], predicted[j] + lift) - predicted[j] - lift) * scheme.Jitter[j];
            }

            for (int j = start; j < end; j++)
            {
                Lanes nu = predicted[j] + lift, information = shares[j] = Information(nu), pull = RicianWide.Target(samples[j], nu) - nu - slope * scheme.Jitter[j];
                roots[j] = Sqrt(information);
                residuals[j] = pull / roots[j];
                (total, score, squares) = (total + information, score + pull, MulAdd(pull, pull, squares));
            }

            for (int j = start; j < end; j++)
            {
                shares[j] /= total;
            }

            Lanes root = roots[scheme.Count + shell] = Sqrt(total * precision / (total + precision));
            residuals[scheme.Count + shell] = root * (score / total + gap);
            freedom += total * (1f - total / ((total + precision) * (end - start)));
        }

        Misfit = squares / freedom;
    }

    private void Whiten(Span<Lanes> own, Lanes displaced, Lanes meanSeesFaces)
    {
        ReadOnlySpan<Lanes> share = shares.Span, root = roots.Span, sum = predicted.Span;
        for (int shell = 0; shell < scheme.Shells.Length; shell++)
        {
            (int start, int end) = scheme.Shells[shell];
            Lanes x = default, y = default, z = default, w = default;
            for (int j = start; j < end; j++)
            {
                Span<Lanes> row = own.Slice(Columns * j, Columns);
                row[3] = MulAdd(displaced, sum[j], row[3]);
                (x, y, z, w) = (MulAdd(share[j], row[0], x), MulAdd(share[j], row[1], y), MulAdd(share[j], row[2], z), MulAdd(share[j], row[3], w));
            }

            for (int j = start; j < end; j++)
            {
                Span<Lanes> row = own.Slice(Columns * j, Columns);
                (row[0], row[1], row[2], row[3]) = (root[j] * (row[0] - x), root[j] * (row[1] - y), root[j] * (row[2] - z), root[j] * (row[3] - w));
            }

            Span<Lanes> means = own.Slice(Columns * (scheme.Count + shell), Columns);
            Lanes scale = root[scheme.Count + shell];
            (means[0], means[1], means[2], means[3]) = (scale * x, scale * y, scale * z, scale * w * meanSeesFaces);
        }
    }
}
