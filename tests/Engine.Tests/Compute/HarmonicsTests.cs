using Blockhead.Compute;
using Blockhead.Imaging;
using MathNet.Numerics.LinearAlgebra;
using Lanes = System.Runtime.Intrinsics.Vector512<float>;

namespace Blockhead.Tests.Compute;

public class HarmonicsTests
{
    [Fact]
    public void Harmonics_obey_the_addition_theorem()
    {
        var harmonics = new Harmonics(12);
        Vec3 a = new Vec3(1, -2, 3).Unit(), b = new Vec3(-4, 1, 2).Unit();
        double[] atA = harmonics.At(a), atB = harmonics.At(b), legendre = new double[13];
        (legendre[0], legendre[1]) = (1, a.Dot(b));
        for (int l = 2; l <= 12; l++)
        {
            legendre[l] = ((2 * l - 1) * legendre[1] * legendre[l - 1] - (l - 1) * legendre[l - 2]) / l;
        }

        Assert.All(Enumerable.Range(0, harmonics.Count).GroupBy(i => harmonics.Degrees[i]), degree =>
            Assert.Equal((2 * degree.Key + 1) / (4 * Math.PI) * legendre[degree.Key], degree.Sum(i => atA[i] * atB[i]), 1e-12));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(8)]
    public void Sums_by_rings_equal_plain_sums(int lmax)
    {
        var harmonics = new Harmonics(lmax);
        var grid = new HarmonicGrid(harmonics, new(5));
        Vec3[] directions = grid.Sphere.Directions;
        double[][] basis = Array.ConvertAll(directions, harmonics.At);
        Lanes[] coefficients = RandomLanes(harmonics.Count, 1), weights = RandomLanes(directions.Length, 2), scratch = new Lanes[grid.ScratchLength];
        Lanes[] amplitudes = new Lanes[directions.Length], gram = new Lanes[WideCholesky.EntryCount(harmonics.Count)];
        grid.Evaluate(coefficients, amplitudes, scratch);
        grid.Gram(weights, [.. gram.Select(_ => 7f)], gram, scratch);

        int lane = Lanes.Count - 3;
        Assert.All(basis, (y, d) =>
        {
            double plain = y.Select((value, i) => value * coefficients[i][lane]).Sum();
            Assert.Equal(plain, amplitudes[d][lane], 1e-4);
            Assert.Equal(plain, harmonics.Sum(coefficients, new(directions[d]))[lane], 1e-4);
        });
        for (int i = 0; i < harmonics.Count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Assert.Equal(7 + basis.Select((y, d) => weights[d][lane] * y[i] * y[j]).Sum(), gram[WideCholesky.At(i, j)][lane], 1e-4);
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    [InlineData(15)]
    public void Each_lane_solves_its_own_system(int size)
    {
        Lanes[] matrix = RandomLanes(WideCholesky.EntryCount(size), 3), right = RandomLanes(size, 4);
        for (int i = 0; i < size; i++)
        {
            matrix[WideCholesky.At(i, i)] += Wide.Of(size + 1);
        }

        Lanes[] solution = [.. right];
        WideCholesky.Solve(matrix.ToArray(), solution);

        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            Matrix<double> plain = Matrix<double>.Build.Dense(size, size, (i, j) => matrix[WideCholesky.At(Math.Max(i, j), Math.Min(i, j))][lane]);
            Assert.All(plain.Solve(Vector<double>.Build.Dense(size, i => right[i][lane])), (x, i) => Assert.Equal(x, solution[i][lane], 1e-5));
        }
    }

    private static Lanes[] RandomLanes(int count, int seed)
    {
        var random = new Random(seed);
        float[] values = [.. Enumerable.Range(0, count * Lanes.Count).Select(_ => 2 * random.NextSingle() - 1)];
        return System.Runtime.InteropServices.MemoryMarshal.Cast<float, Lanes>(values.AsSpan()).ToArray();
    }
}
