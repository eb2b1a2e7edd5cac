using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>The turning part of an affine, which is all that acts on a direction.</summary>
internal static class Orientation
{
    /// <summary>The rotation or reflection nearest to the matrix with its columns made unit (polar decomposition, by Newton's iteration).</summary>
    public static Mat3 Of(Mat3 matrix)
    {
        var nearest = Mat3.FromColumns(matrix.Column(0).Unit(), matrix.Column(1).Unit(), matrix.Column(2).Unit());
        for (int step = 0; step < 30; step++)
        {
            nearest = 0.5 * (nearest + nearest.Inverse().Transposed());
        }

        return nearest;
    }
}
