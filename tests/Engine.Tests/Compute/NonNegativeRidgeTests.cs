using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Tests.Anatomy;
using MathNet.Numerics.LinearAlgebra;

namespace Blockhead.Tests.Compute;

public class NonNegativeRidgeTests
{
    [Theory]
    [InlineData(30, 5, 0.02, 0.25, 0.08)]
    [InlineData(6, 5, 0.02, 0.25, 0.08)]
    [InlineData(45, 3, 0.1, 0, 0.002)]
    public void Each_voxel_is_near_the_optimum_that_coordinate_descent_converges_to(int directions, int rings, double ridge, double totalPrice, double tolerance)
    {
        const int Rows = 19;
        var random = new Random(1);
        GradientTable table = Heads.Table(directions, 1000);
        Matrix<double> kernel = Matrix<double>.Build.DenseOfColumnArrays(new Hemisphere(rings).Directions.Select(axis => table.LessShellMeans((_, g) => Math.Exp(-2 * Math.Pow(g.Dot(axis), 2)))));
        (int samples, int unknowns) = (kernel.RowCount, kernel.ColumnCount);
        IEnumerable<float> TwoFibres(int row) => (60 * kernel.Column(row) + 40 * kernel.Column(random.Next(unknowns))).Select(value => (float)value + 10 * random.NextSingle());
        var observed = new RegionValues(Region.Whole(new(Rows, 1, 1, Mat3.Identity, Vec3.Zero)), samples, [.. Enumerable.Range(0, Rows).SelectMany(TwoFibres)]);
        RegionValues solved = new NonNegativeRidge(kernel, ridge, totalPrice).Solve(observed, new());

        double largest = Math.Pow(kernel.L2Norm(), 2);
        double[][] normal = (kernel.Transpose() * kernel).MapIndexed((m, n, entry) => entry + largest * ((m == n ? ridge : 0) + totalPrice / unknowns)).ToRowArrays();
        for (int row = 0; row < Rows; row++)
        {
            Vector<double> right = Vector<double>.Build.Dense(samples, sample => observed[row][sample]) * kernel, plain = Vector<double>.Build.Dense(unknowns);
            for (int step = 0; step < 300 * unknowns; step++)
            {
                int n = step % unknowns;
                double slope = -right[n];
                for (int m = 0; m < unknowns; m++)
                {
                    slope += normal[n][m] * plain[m];
                }

                plain[n] = Math.Max(0, plain[n] - slope / normal[n][n]);
            }

            Vector<double> fast = Vector<double>.Build.Dense(unknowns, n => solved[row][n]);
            Assert.Equal(0, fast.Minimum());
            Assert.InRange((fast - plain).L2Norm() / plain.L2Norm(), 0, tolerance);
        }
    }
}
