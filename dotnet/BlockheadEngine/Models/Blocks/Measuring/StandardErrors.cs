using System.Numerics;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Measuring;

/// <summary>A block's standard errors, from the curvature that is left once its faces and its neighbours are free to make up for a change.</summary>
internal static class StandardErrors
{
    // Larger errors tell a reader nothing. That of FA is absolute, and those of S0 and MD are relative.
    private const double LargestFaError = 0.05, LargestRelativeError = 0.1;

    private const int MostNeighbours = 8;

    // In µm²/ms. A block at a limit, or faster than free water, is making up for something that the model lacks.
    private const double AtLimit = 0.001, FastestAxial = 3.2;

    // A face is known to within a voxel before any data are seen.
    private const double FacePrecision = 1;

    /// <param name="untaken">The step that would come next, which is an error too.</param>
    public static TissueErrors Of(TissueEquations equations, int block, Tissue tissue, Vec3 untaken, double redundancy)
    {
        Vec3 x = Unknowns.Of(tissue);
        if (x.Y < Unknowns.Lowest.Y + AtLimit || x.Z < Unknowns.Lowest.Z + AtLimit || x.Y + x.Z > FastestAxial)
        {
            return default;
        }

        Mat3 curvature = OwnCurvature(equations, block);
        if (!(curvature.Determinant > 0))
        {
            return default;
        }

        Mat3 covariance = redundancy * Math.Max(1, equations.Misfit(block)) * curvature.Inverse() + Mat3.Outer(untaken, untaken);
        double? Error(Vec3 slope, double largest) => Math.Sqrt(slope.Dot(covariance * slope)) is var error && error <= largest ? error : null;

        // FA = excess / √(axial² + 2·radial²).
        double md = x.Y + x.Z / 3, cubed = Math.Pow(Math.Pow(x.Y + x.Z, 2) + 2 * x.Y * x.Y, 1.5);
        return new(
            Error(new(1, 0, 0), LargestRelativeError) * tissue.S0,
            Error(new(0, 1, 1.0 / 3), LargestRelativeError * md) / Scheme.DiffusivityScale,
            Error(3 * md / cubed * new Vec3(0, -x.Z, x.Y), LargestFaError));
    }

    /// <summary>The Schur complement of the block's unknowns among those of its most strongly coupled neighbours.</summary>
    private static Mat3 OwnCurvature(TissueEquations equations, int block)
    {
        double Strength((int Block, int Pair) other) => Math.Pow(equations.Coupling(block, other).M11, 2) / (equations.Curvature(other.Block).M11 + Unknowns.PriorPrecision);
        int[] members = [block, .. equations.Neighbours(block).OrderByDescending(Strength).Take(MostNeighbours).Select(other => other.Block)];
        int size = 4 * members.Length;
        Span<double> matrix = stackalloc double[size * size];
        for (int member = 0; member < members.Length; member++)
        {
            Place(matrix[(4 * member * (size + 1))..], size, equations.Curvature(members[member]));
            foreach ((int Block, int Pair) other in equations.Neighbours(members[member]))
            {
                if (Array.IndexOf(members, other.Block) is >= 0 and var column)
                {
                    Place(matrix[(4 * (member * size + column))..], size, equations.Coupling(members[member], other));
                }
            }
        }

        for (int last = size - 1; last >= 3; last--)
        {
            double pivot = Math.Max(matrix[last * (size + 1)], 0) + (last % 4 == 3 ? FacePrecision : Unknowns.PriorPrecision);
            ReadOnlySpan<double> eliminated = matrix.Slice(last * size, last);
            for (int row = 0; row < last; row++)
            {
                double factor = eliminated[row] / pivot;
                Span<double> lower = matrix.Slice(row * size, row + 1);
                for (int column = 0; column < lower.Length; column++)
                {
                    lower[column] -= factor * eliminated[column];
                }
            }
        }

        (double yx, double zx, double zy) = (matrix[size], matrix[2 * size], matrix[2 * size + 1]);
        return new(new(matrix[0], yx, zx), new(yx, matrix[size + 1], zy), new(zx, zy, matrix[2 * size + 2]));
    }

    private static void Place(Span<double> corner, int stride, Matrix4x4 part)
    {
        for (int entry = 0; entry < 16; entry++)
        {
            corner[entry / 4 * stride + entry % 4] = part[entry / 4, entry % 4];
        }
    }
}
