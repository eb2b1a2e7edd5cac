using Blockhead.Imaging;
using MathNet.Numerics.LinearAlgebra;
using static Blockhead.Compute.Wide;

namespace Blockhead.Compute;

/// <summary>
/// For each voxel's y, minimises |Kx - y|² + λ (ridge |x|² + totalPrice (Σx)² / n) over x ≥ 0, where λ is the largest eigenvalue of KᵀK.
/// A fixed number of ADMM steps, sixteen voxels at a time, so the result has no threshold in it. It comes within a few percent of the optimum.
/// </summary>
internal sealed class NonNegativeRidge
{
    private const int Iterations = 15;

    private readonly WideMatrix start, step;
    private readonly int unknowns;

    public NonNegativeRidge(Matrix<double> kernel, double ridge, double totalPrice)
    {
        // With the prices in N: x = (N + ρ)⁻¹ (Kᵀy + ρ(z - u)), z = max(x + u, 0), u += x - z. It converges fastest with ρ between the ridge and λ.
        Matrix<double> normal = kernel.TransposeThisAndMultiply(kernel);
        double largest = normal.L2Norm(), rho = 0.5 * Math.Sqrt(ridge) * largest;
        unknowns = kernel.ColumnCount;
        Matrix<double> inverse = (normal + totalPrice * largest / unknowns + (ridge * largest + rho) * Matrix<double>.Build.DenseIdentity(unknowns)).Inverse();
        Matrix<double> ofSamples = inverse.TransposeAndMultiply(kernel);
        start = new(unknowns, kernel.RowCount, (row, column) => ofSamples[row, column]);
        step = new(unknowns, unknowns, (row, column) => rho * inverse[row, column]);
    }

    public RegionValues Solve(RegionValues observed, ParallelOptions parallel)
    {
        var solved = new RegionValues(observed.Region, unknowns);
        LaneRows.ForEachGroup(observed.Region.Count, observed.Width + 4 * unknowns, parallel, (firstRow, scratch) =>
        {
            Span<Lanes> samples = scratch.Span[^observed.Width..], fixedPart = scratch.Row(0, unknowns), sum = scratch.Row(1, unknowns), size = scratch.Row(2, unknowns), x = scratch.Row(3, unknowns);
            LaneRows.LoadGroup(observed, firstRow, samples);
            start.Multiply(samples, fixedPart);
            fixedPart.CopyTo(sum);

            // With sum = x + u: z is its positive part, u its negative part, and z - u its size.
            for (int iteration = 0; iteration < Iterations; iteration++)
            {
                for (int n = 0; n < unknowns; n++)
                {
                    size[n] = Abs(sum[n]);
                }

                step.Multiply(size, x);
                for (int n = 0; n < unknowns; n++)
                {
                    sum[n] = fixedPart[n] + x[n] + Min(sum[n], Lanes.Zero);
                }
            }

            foreach (ref Lanes one in sum)
            {
                one = Max(one, Lanes.Zero);
            }

            for (int lane = 0; lane < Math.Min(Count, observed.Region.Count - firstRow); lane++)
            {
                LaneRows.Store(sum, lane, solved[firstRow + lane]);
            }
        });
        return solved;
    }
}
