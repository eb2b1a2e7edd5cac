using Blockhead.Imaging;

namespace Blockhead.Tests;

public class Mat3Tests
{
    [Fact]
    public void Eigen_decomposition_recovers_a_rotated_diagonal()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            Mat3 turn = Mat3.Rotation(new(6 * random.NextDouble(), 6 * random.NextDouble(), 6 * random.NextDouble()));
            double middle = trial % 2 == 0 ? -1 : 2;
            (Vec3 values, Mat3 vectors) = (turn * Mat3.Diagonal(middle, 5, -1) * turn.Transposed()).SymmetricEigen();

            Assert.True((values - new Vec3(5, middle, -1)).Length < 1e-10);
            Assert.Equal(1, Math.Abs(vectors.Row0.Dot(turn.Column(1))), 10);
        }
    }
}
