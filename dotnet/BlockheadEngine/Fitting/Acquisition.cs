using System.Text.Json;
using Blockhead.Imaging;

namespace Blockhead.Fitting;

/// <summary>The content of <c>acquisition.json</c>: the grid and the fitted volumes in double precision, which a NIfTI header lacks.</summary>
/// <param name="Affine">4x4 by rows, voxel to RAS mm.</param>
internal sealed record Acquisition(int[] Shape, double[][] Affine, double[] Bvals, double[][] Gradients)
{
    public static Acquisition Of(VoxelGrid grid, GradientTable gradients) => new(
        [grid.SizeI, grid.SizeJ, grid.SizeK],
        [.. Enumerable.Range(0, 3).Select(row => (double[])[.. grid.VoxelToRas[row].ToArray(), grid.OriginRas[row]]), [0, 0, 0, 1]],
        [.. gradients.BValues],
        [.. gradients.DirectionsRas.Select(direction => direction.ToArray())]);

    public VoxelGrid ToGrid() => Shape is [> 0, > 0, > 0] && Affine is [{ Length: 4 } x, { Length: 4 } y, { Length: 4 } z, _]
        ? new(Shape[0], Shape[1], Shape[2], new(Vector(x), Vector(y), Vector(z)), new(x[3], y[3], z[3]))
        : throw new JsonException("It needs three positive sizes and a 4x4 affine.");

    public GradientTable ToGradients() => Bvals.Length > 0 && Gradients.Length == Bvals.Length && Gradients.All(direction => direction is { Length: 3 })
        ? new(Bvals, [.. Gradients.Select(Vector)])
        : throw new JsonException("It needs one gradient of three numbers for each b-value.");

    private static Vec3 Vector(double[] numbers) => new(numbers[0], numbers[1], numbers[2]);
}
