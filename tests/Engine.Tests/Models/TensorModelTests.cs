using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models.Tensor;
using Blockhead.Noise;
using MathNet.Numerics.LinearAlgebra;

namespace Blockhead.Tests.Models;

public class TensorModelTests
{
    [Theory]
    [InlineData(1e-3)]
    [InlineData(1)]
    [InlineData(1e3)]
    public void A_known_tensor_is_recovered_at_any_intensity(double scale)
    {
        FitResult result = Synthetic.FitTensor(Synthetic.Scan(0.1, scale: scale), 0.1 * scale);

        Assert.Equal(7 * Synthetic.Grid.VoxelCount, result.Report.K);
        Assert.All(result.Map("fa"), fa => Assert.Equal(Synthetic.Tissue.Fa, fa, 1e-3));
        Assert.All(result.Map("md"), md => Assert.Equal(Synthetic.Tissue.Md, md, 1e-6));
        Assert.All(result.Map("s0"), s0 => Assert.Equal(Synthetic.Tissue.S0, s0 / scale, 0.5));
        Assert.All(result.Map("peaks").Chunk(3), peak => Assert.Equal(Synthetic.Tissue.Fa, Math.Abs(Synthetic.Fibre.Dot(new(peak[0], peak[1], peak[2]))), 1e-3));
    }

    [Fact]
    public void The_noise_floor_does_not_lower_the_diffusivity()
    {
        FitResult result = Synthetic.FitTensor(Synthetic.Scan(60, Synthetic.Table(6, 64, b: 3000)), 60);

        Assert.Equal(1, result.Map("md").Average() / Synthetic.Tissue.Md, 0.03);
    }

    [Fact]
    public void The_vector_solver_is_as_good_as_a_plain_one()
    {
        const double Sigma = 100;
        Scan scan = Synthetic.Scan(Sigma);
        FitResult result = Synthetic.FitTensor(scan, Sigma);
        RegionValues observed = RegionValues.Gather(scan.Image, result.Region);

        for (int row = 0; row < observed.Region.Count; row += 7)
        {
            Assert.Equal(PlainLoss([.. observed[row]], scan.Gradients, Sigma), result.Map("nll")[row], 2e-3);
        }
    }

    [Fact]
    public void One_shell_without_b0_still_predicts_its_samples()
    {
        FitResult result = Synthetic.FitTensor(Synthetic.Scan(5, Synthetic.Table(unweighted: 0)), 5);

        Assert.All(result.Map("residual"), residual => Assert.InRange(residual, 2, 7.5));
    }

    private static double PlainLoss(float[] samples, GradientTable table, double sigma)
    {
        Matrix<double> design = Matrix<double>.Build.DenseOfRowArrays(table.BValues.Select((b, v) => (double[])[.. TensorFit.Weights(b / 1000, table.DirectionsRas[v]), 1]));
        Vector<double> y = Vector<double>.Build.Dense([.. samples.Select(sample => (double)sample)]), unknowns = design.Solve(y.PointwiseLog());
        for (int step = 0; step < 100; step++)
        {
            Vector<double> signal = (design * unknowns).PointwiseExp();
            Vector<double> target = y.Map2((sample, v) => sample * Rician.BesselRatio(sample * v / sigma / sigma), signal);
            unknowns += (Matrix<double>.Build.DenseOfDiagonalVector(signal) * design).Solve(target - signal);
        }

        return y.Map2((sample, v) => Rician.NegLogLikelihood(sample, v, sigma), (design * unknowns).PointwiseExp()).Sum();
    }
}
