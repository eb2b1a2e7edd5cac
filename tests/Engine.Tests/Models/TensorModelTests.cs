using Blockhead.Fitting;
using Blockhead.Formats;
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
        Assert.All(result.Map("ad"), ad => Assert.Equal(Synthetic.Tissue.Axial, ad, 2e-6));
        Assert.All(result.Map("rd"), rd => Assert.Equal(Synthetic.Tissue.Radial, rd, 2e-6));
        Assert.All(result.Map("colour_fa").Chunk(3), rgb => Assert.InRange((new Vec3(rgb[0], rgb[1], rgb[2]) - Synthetic.Tissue.Fa * Synthetic.Fibre.Abs()).Length, 0, 2e-3));
        Assert.All(result.Map("s0"), s0 => Assert.Equal(Synthetic.Tissue.S0, s0 / scale, 0.5));
        Assert.All(result.Map("peaks").Chunk(3), peak => Assert.Equal(Synthetic.Tissue.Fa, Math.Abs(Synthetic.Fibre.Dot(new(peak[0], peak[1], peak[2]))), 1e-3));
    }

    [Fact]
    public void The_tensor_volume_holds_each_tensor_in_lps_at_its_voxel()
    {
        Region region = Region.Where(Synthetic.Grid, voxel => voxel % 3 == 1);
        using var file = new MemoryStream();
        Synthetic.FitTensor(Synthetic.Scan(0.1), 0.1, region).Fit.Files.Single(f => f.Name == "dti.nrrd").Write(file);
        file.Position = 0;
        Image image = NrrdReader.ReadAttached(file, "dti.nrrd");

        Vec3 lps = Mat3.Diagonal(-1, -1, 1) * Synthetic.Fibre;
        Mat3 truth = Synthetic.Tissue.Radial * Mat3.Identity + Synthetic.Tissue.Excess * Mat3.Outer(lps, lps);
        Assert.InRange((image.Grid.CenterRas(100) - Synthetic.Grid.CenterRas(100)).Length, 0, 1e-6);
        Assert.Equal(9, image.Volumes.Count);
        Assert.All(image.Volumes, (volume, n) => Assert.All(volume, (value, voxel) => Assert.Equal(voxel % 3 == 1 ? truth[n / 3][n % 3] : 0, value, 2e-6)));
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
    public void One_shell_without_b0_predicts_its_samples_and_gives_the_axis_but_no_values()
    {
        FitResult result = Synthetic.FitTensor(Synthetic.Scan(5, Synthetic.Table(unweighted: 0)), 5);

        Assert.All(result.Map("residual"), residual => Assert.InRange(residual, 2, 7.5));
        Assert.All(result.Map("peaks").Chunk(3), peak => Assert.Equal(Synthetic.Tissue.Fa, Math.Abs(Synthetic.Fibre.Dot(new(peak[0], peak[1], peak[2]))), 0.02));
        Assert.All([.. result.Map("fa"), .. result.Map("md"), .. result.Map("s0")], value => Assert.True(float.IsNaN(value)));
    }

    [Theory]
    [InlineData(1, 80)]
    [InlineData(1, 5000)]
    [InlineData(0, 5000)]
    public void At_the_noise_floor_the_tensor_and_s0_stay_physical(int unweighted, double sigma)
    {
        GradientTable table = Synthetic.Joined(Synthetic.Table(unweighted, 8, b: 2000), Synthetic.Table(0, 8, b: 3000, seed: 2));
        var fit = (TensorFit)Synthetic.FitTensor(Synthetic.Scan(sigma, table), sigma).Fit;

        Assert.All(fit.S0.Region.Voxels.Select(row => fit.MatrixOf(row).SymmetricEigen().Values), d => Assert.True(d.Z >= 0 && d.X <= 5e-3, $"{d}"));
        Assert.InRange(fit.S0.Values.Max(), 0, 150 * sigma);
    }

    [Fact]
    public void A_diffusivity_beyond_that_of_water_stands_where_the_data_show_it()
    {
        GradientTable table = Synthetic.Table(b: 300);
        var voxel = new RegionValues(new(Synthetic.Grid, [0]), table.Count, [.. table.BValues.Select(b => (float)(1000 * Math.Exp(-b * 0.01)))]);

        Assert.Equal(0.01, TensorSolver.Fit(voxel, table, sigma: 1, new()).MatrixOf(0).SymmetricEigen().Values.X, 1e-5);
    }

    /// <summary>Each true tensor has an eigenvalue beyond the limits, so the best physical one lies on them.</summary>
    [Theory]
    [InlineData(1.7, -0.3, 30)]
    [InlineData(1.7, -0.3, 3)]
    [InlineData(14, 1, 10)]
    public void The_constrained_fit_is_as_good_as_plain_projected_descent(double axial, double radial, double sigma)
    {
        GradientTable table = Synthetic.Table(b: 500);
        Mat3 truth = radial * Mat3.Identity + (axial - radial) * Mat3.Outer(Synthetic.Fibre, Synthetic.Fibre);
        double[] Signal(Mat3 d, double s0) => [.. table.BValues.Zip(table.DirectionsRas, (b, g) => s0 * Math.Exp(-b / 1000 * g.Dot(d * g)))];
        double[] y = Signal(truth, 1000);
        double fastest = Math.Max(5, Math.Log(y.Max() / sigma) / 0.5);
        double Loss(IEnumerable<double> signal) => y.Zip(signal, (sample, v) => Rician.NegLogLikelihood(sample, v, sigma)).Sum();

        (Mat3 plain, double logS0) = (Mat3.Identity, Math.Log(1000));
        for (int step = 0; step < 5000; step++)
        {
            double[] signal = Signal(plain, Math.Exp(logS0));
            double rate = 1 / signal.Sum(v => v * v);
            foreach ((int volume, double v) in signal.Index())
            {
                (Vec3 g, double pull) = (table.DirectionsRas[volume], rate * v * (y[volume] * Rician.BesselRatio(y[volume] * v / sigma / sigma) - v));
                (plain, logS0) = (plain + -pull * table.BValues[volume] / 1000 * Mat3.Outer(g, g), logS0 + pull);
            }

            (Vec3 values, Mat3 axes) = plain.SymmetricEigen();
            plain = Enumerable.Range(0, 3).Select(n => Math.Clamp(values[n], 0, fastest) * Mat3.Outer(axes[n], axes[n])).Aggregate((a, b) => a + b);
        }

        var voxel = new RegionValues(new(Synthetic.Grid, [0]), table.Count, [.. y.Select(sample => (float)sample)]);
        double found = Loss(TensorSolver.Fit(voxel, table, sigma, new()).Predict(table).Values.Select(v => (double)v));
        double best = Loss(Signal(plain, Math.Exp(logS0))), costOfLimits = best - Loss(y);
        Assert.InRange(costOfLimits, 1, double.MaxValue);
        Assert.Equal(best, found, 0.01 * costOfLimits);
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
