using Blockhead.Imaging;
using Blockhead.Models.Blocks;

namespace Blockhead.Phantoms;

/// <summary>Draws shapes by counting points inside them. It shares nothing with the block renderer, and so can test it.</summary>
internal static class PointSampler
{
    private const int PointsInOctant = 512;

    /// <summary>Half the diagonal of a unit cube.</summary>
    private const double Reach = 0.867;

    /// <summary>A rank-1 lattice in the unit cube about the origin. Unlike a square grid, it has no rows for a face to lie along.</summary>
    private static readonly Vec3[] Points = [.. Enumerable.Range(0, PointsInOctant).Select(n => new Vec3(Tick(n), Tick(149 * n), Tick(115 * n)))];

    /// <summary>Adds a shape's signal to that of the 1 mm voxel at <paramref name="center"/>, and returns the share of the voxel that it fills.</summary>
    public static double Add(TrueShape shape, Tissue tissue, Vec3 center, GradientTable gradients, Span<double> signal)
    {
        if (shape.Clearance(center) > Reach)
        {
            return 0;
        }

        // Each octant has its own fibre direction, so a bend spreads the directions within a voxel.
        double filled = 0;
        for (int octant = 0; octant < 8; octant++)
        {
            Vec3 middle = center + 0.5 * new Vec3((octant & 1) - 0.5, (octant >> 1 & 1) - 0.5, (octant >> 2) - 0.5);
            double share = OctantShare(shape, middle) / 8;
            Vec3 fibre = shape.Fibre(middle);
            for (int volume = 0; share > 0 && volume < signal.Length; volume++)
            {
                signal[volume] += share * tissue.Signal(fibre, gradients.BValues[volume], gradients.DirectionsRas[volume]);
            }

            filled += share;
        }

        return filled;
    }

    private static double Tick(int n) => (n % PointsInOctant + 0.5) / PointsInOctant - 0.5;

    private static double OctantShare(TrueShape shape, Vec3 middle)
    {
        double clearance = shape.Clearance(middle);
        if (Math.Abs(clearance) > Reach / 2)
        {
            return clearance < 0 ? 1 : 0;
        }

        int inside = 0;
        foreach (Vec3 point in Points)
        {
            inside += shape.Clearance(middle + 0.5 * point) < 0 ? 1 : 0;
        }

        return (double)inside / PointsInOctant;
    }
}
