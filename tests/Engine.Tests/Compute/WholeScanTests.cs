using System.Runtime.InteropServices;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models.Tensor;
using Blockhead.Noise;
using Blockhead.Scoring;
using Blockhead.Tests.Blocks;

namespace Blockhead.Tests.Compute;

/// <summary>The vector passes over every sample, beside their plain versions.</summary>
public class WholeScanTests
{
    [Fact]
    public void Rician_losses_match_the_scalar_ones()
    {
        var random = new Random(1);
        float Magnitude() => (float)Math.Pow(10, random.Between(-3, 3));
        float[] observed = [0, -3, 1e30f, 1e30f, .. Enumerable.Range(0, 20_003).Select(_ => Magnitude())];
        float[] predicted = [0, -2, 1e30f, 1, .. observed.Skip(4).Select((y, n) => n % 2 == 0 ? Magnitude() : y + (float)random.Between(-5, 5))];
        var losses = new double[observed.Length];

        RicianLosses.Of(observed, predicted, 3, losses);

        Assert.All(losses.Index(), loss => Assert.Equal(Rician.NegLogLikelihood(observed[loss.Index], predicted[loss.Index], 3), loss.Item, 1e-11 * (1 + Math.Abs(loss.Item))));
    }

    [Fact]
    public void A_scores_maps_are_finite_for_huge_samples_and_a_bad_prediction_shows_in_its_total()
    {
        var region = Region.Whole(Synthetic.Grid);
        RegionValues observed = new(region, 9), predicted = new(region, 9);
        Array.Fill(observed.Values, 1e30f);

        var score = Score.Of(observed, predicted, 0, 20, new());
        predicted.Values[17] = float.NaN;

        Assert.Equal(1, score.NegLogLikelihood / (observed.Values.Length * Rician.NegLogLikelihood(1e30f, 0, 20)), 1e-12);
        Assert.All(score.VoxelNegLogLikelihood.Values, loss => Assert.Equal(float.MaxValue, loss));
        Assert.All(score.VoxelResidual.Values, residual => Assert.Equal(1e30f, residual));
        Assert.True(double.IsNaN(Score.Of(observed, predicted, 0, 20, new()).NegLogLikelihood));
    }

    [Theory]
    [InlineData("int16")]
    [InlineData("uint16")]
    [InlineData("float32")]
    public void Samples_are_scaled_in_double_precision(string type)
    {
        SampleFormat format = SampleFormat.Named(type)! with { Slope = 704.17205, Intercept = -0.3 };
        var stored = new byte[203 * format.Bytes];
        new Random(1).NextBytes(stored);
        double Stored(int n) => type == "int16" ? BitConverter.ToInt16(stored, 2 * n) : type == "uint16" ? BitConverter.ToUInt16(stored, 2 * n) : MemoryMarshal.Read<float>(stored.AsSpan(4 * n));
        var samples = new float[203];

        format.Decode(stored, samples);

        Assert.Equal(Enumerable.Range(0, 203).Select(n => (float)(format.Slope * Stored(n) + format.Intercept)), samples);
    }

    [Fact]
    public void Levels_and_measured_voxels_match_plain_sums()
    {
        var random = new Random(1);
        var grid = new VoxelGrid(23, 19, 7, Mat3.Identity, Vec3.Zero);
        float[] choices = [0, 0, 0, 0, 3, -2, 5, 7, 1e30f, float.NaN, float.NegativeInfinity];
        float[][] volumes = [.. Enumerable.Range(0, 4).Select(_ => random.GetItems(choices, grid.VoxelCount))];
        float[][] voxels = [.. Enumerable.Range(0, grid.VoxelCount).Select(voxel => Array.ConvertAll(volumes, volume => volume[voxel]))];

        Assert.Equal(voxels.Select(voxel => (float)Math.Sqrt(voxel[1..].Where(float.IsFinite).Sum(y => (double)y * y) / 3)), VoxelPower.RootMeanSquare(new(grid, volumes), [1, 2, 3]));
        Assert.Equal(voxels.Select(voxel => voxel.All(float.IsFinite) && voxel.Count(y => y == 0) < 2), VoxelPower.Measured(new(grid, volumes)));
    }

    [Fact]
    public void A_voxels_tensor_does_not_depend_on_its_neighbours_and_predicts_by_its_formula()
    {
        Scan scan = Synthetic.Scan(sigma: 100);
        TensorFit Fit(int[] voxels) => TensorSolver.Fit(RegionValues.Gather(scan.Image, new(scan.Grid, voxels)), scan.Gradients, 100, new());
        TensorFit many = Fit([.. Enumerable.Range(0, 2500).Select(row => row % scan.Grid.VoxelCount)]), alone = Fit([2300 % scan.Grid.VoxelCount]);
        float[] predicted = many.Predict(scan.Gradients)[2300].ToArray();

        Assert.Equal(alone.Tensors.Values, many.Tensors[2300].ToArray());
        foreach ((int volume, Vec3 g) in scan.Gradients.DirectionsRas.Index())
        {
            Assert.Equal(1, predicted[volume] / (alone.S0.Values[0] * Math.Exp(-scan.Gradients.BValues[volume] * g.Dot(alone.MatrixOf(0) * g))), 1e-6);
        }
    }
}
