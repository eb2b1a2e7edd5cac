using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// A free background absorbs a block's mean signal, which would leave its S0 and MD undetermined.
/// This holds the block's mean in each shell near that of the voxels it fills.
/// </summary>
/// <param name="Means">By shell, in units of sigma.</param>
/// <param name="Precision">Of each mean's logarithm.</param>
internal sealed record Anchor(double[] Means, double Precision)
{
    // As if each voxel measured the mean to 20%: loose enough to forgive partial volume.
    private const double PrecisionPerVoxel = 25;

    /// <summary>Weights each voxel by how nearly the block, which is not on the sketch, would have it to itself.</summary>
    public static Anchor Of(Block block, Sketch sketch)
    {
        Canvas canvas = sketch.Canvas;
        var means = new double[canvas.Scheme.Shells.Length];
        double total = 1e-30, voxels = 0;
        sketch.Probe(Solid.Of(block, canvas.Bricks, exact: false), (int brick, in Lanes overlap, in Lanes fill) =>
        {
            Lanes share = overlap / Wide.Max(fill + overlap, 1), weight = share * share * overlap * overlap;
            total += Wide.Sum(weight);
            voxels += Wide.Sum(overlap);
            for (int shell = 0; shell < means.Length; shell++)
            {
                means[shell] += Wide.Sum(weight * canvas.ShellMean(brick, shell) / canvas.GainAt(brick));
            }
        });

        return new([.. means.Select(sum => Math.Max(sum / total, 0.05))], PrecisionPerVoxel * Math.Max(voxels, 2));
    }

    public void AddTo(NormalEquations equations, SignalMoments moments)
    {
        for (int shell = 0; shell < Means.Length; shell++)
        {
            Vec3 mean = moments.ShellMeans[shell];
            equations.AddRow(Parameter.LogS0, [1, mean.Y / mean.X, mean.Z / mean.X], Math.Log(Means[shell] / mean.X), Precision);
        }
    }
}
