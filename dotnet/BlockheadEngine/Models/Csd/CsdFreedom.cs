using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Csd;

/// <summary>
/// The effective number of fitted FOD coefficients: how far the prediction follows the samples, summed over them (Stein, 1981).
/// While the same directions stay negative the fit is linear, so for each voxel that is tr(X M⁻¹ Xᵀ), with design X and penalised normal matrix M.
/// </summary>
internal static class CsdFreedom
{
    public static double Of(RegionValues fod, CsdEquations equations, ParallelOptions parallel)
    {
        (int size, int directions, int entries) = (equations.Size, equations.Grid.Sphere.Directions.Length, equations.Normal.Length);
        float[][] rows = equations.Root();
        var ofVoxels = new float[fod.Region.Count];
        LaneRows.ForEachGroup(fod.Region.Count, size + directions + entries + equations.Grid.ScratchLength, parallel, (firstRow, scratch) =>
        {
            Span<Lanes> vector = scratch.Span[..size], weights = scratch.Span.Slice(size, directions), normal = scratch.Span.Slice(size + directions, entries);
            Span<Lanes> rest = scratch.Span[(size + directions + entries)..];
            LaneRows.LoadGroup(fod, firstRow, vector);
            equations.Grid.Evaluate(vector, weights, rest);
            foreach (ref Lanes amplitude in weights)
            {
                amplitude = equations.WeightOf(amplitude);
            }

            equations.Grid.Gram(weights, equations.Normal, normal, rest);
            WideCholesky.Solve(normal, vector);
            Lanes trace = Lanes.Zero;
            foreach (float[] row in rows)
            {
                trace += WideCholesky.InverseForm(normal, row, vector);
            }

            for (int lane = 0; lane < Math.Min(Count, ofVoxels.Length - firstRow); lane++)
            {
                ofVoxels[firstRow + lane] = trace[lane];
            }
        });
        return ofVoxels.Sum(freedom => (double)freedom);
    }
}
