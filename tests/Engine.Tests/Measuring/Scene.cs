using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Measuring;
using Blockhead.Models.Blocks.Search;
using MathNet.Numerics.Distributions;

namespace Blockhead.Tests.Measuring;

/// <summary>Known blocks on a small grid, measured with their true geometry.</summary>
internal sealed record Scene(params Block[] Blocks)
{
    private const int Side = 18;

    public static Tissue Grey { get; } = new(450, 0.0008, 0);

    public static Tissue Water { get; } = new(900, 0.003, 0);

    public static Region Region { get; } = Region.Whole(new(Side, Side, Side, Mat3.Identity, (1 - Side) / 2.0 * new Vec3(1, 1, 1)));

    public GradientTable Table { get; init; } = Synthetic.Table(unweighted: 3);

    public double Sigma { get; init; } = 12;

    public bool InTissue { get; init; } = true;

    /// <summary>What lies between the blocks, by position.</summary>
    public Func<Vec3, Tissue> Between { get; init; } = _ => Grey;

    /// <summary>The rows that hold water alone, whatever blocks lie there.</summary>
    public Func<int, bool> Flooded { get; init; } = _ => false;

    public FitProblem Problem(int seed)
    {
        RegionValues samples = BlockRenderer.Render(Blocks, Region, Table);
        RegionValues fills = BlockRenderer.Render([.. Blocks.Select(block => block with { Tissue = new(1, 0, 0) })], Region, Table);
        var noise = new Normal(0, Sigma, new Random(seed));
        for (int row = 0; row < Region.Count; row++)
        {
            Tissue between = Between(Region.Grid.CenterRas(Region.Voxels[row]));
            for (int volume = 0; volume < samples.Width; volume++)
            {
                double b = Table.BValues[volume], fill = fills[row][0], signal = samples[row][volume];
                signal = Flooded(row) ? Water.Signal(default, b, default)
                    : InTissue ? signal / Math.Max(fill, 1) + Math.Max(1 - fill, 0) * between.Signal(default, b, default)
                    : signal;
                samples[row][volume] = (float)double.Hypot(signal + noise.Sample(), noise.Sample());
            }
        }

        float[][] volumes = [.. Table.BValues.Select(_ => new float[Region.Count])];
        for (int volume = 0; volume < volumes.Length; volume++)
        {
            samples.Scatter(volume, volumes[volume]);
        }

        return new(new(new(Region.Grid, volumes), Table, []), Table, samples, Sigma);
    }

    /// <summary>In tissue, it starts from values that are as far out as partial volume would put them.</summary>
    public BlockFit Measure(int seed = 1, FitControl? control = null)
    {
        FitProblem problem = Problem(seed);
        Block[] start = InTissue ? [.. Blocks.Select(block => block with { Tissue = new(1.15 * block.Tissue.S0, 1.1 * block.Tissue.Md, 0.88 * block.Tissue.Fa) })] : Blocks;
        var canvas = new SimdCanvas(problem, new(Region), InTissue);
        canvas.Repaint(start, exact: true, new());
        for (int refresh = 0; refresh < 6 * canvas.Bricks.Count; refresh++)
        {
            canvas.Refresh(refresh % canvas.Bricks.Count);
        }

        return new(TissueMeter.Measure(start, problem, canvas, control ?? new()), Region, InTissue ? new(canvas.ShellMeans(), Table, canvas.Gain) : null);
    }
}
