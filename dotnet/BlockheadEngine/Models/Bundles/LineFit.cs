using Blockhead.Anatomy;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>
/// The finest level of a bundle's fit. Example lines cross each other within a voxel, which no warp of space can mend,
/// so each line is also turned towards the scan's fibres by itself, on a short leash.
/// </summary>
internal static class LineFit
{
    /// <summary>In mm: a line follows the fibres over about this length, and its place in the bundle over any longer one.</summary>
    private const double Leash = 8;

    private const int Passes = 2;

    /// <summary>Minimises Σ |step - wanted step|² + (step / leash)² Σ |shift|², whose matrix is tridiagonal.</summary>
    public static Vec3[] Fitted(Vec3[] given, FibreSpread spread)
    {
        double anchor = Math.Pow(Definition.Step / Leash, 2);
        (Vec3[] line, Vec3[] shifts, double[] pivots) = ([.. given], new Vec3[given.Length], new double[given.Length]);
        for (int pass = 0; pass < Passes; pass++)
        {
            Vec3 before = Vec3.Zero;
            for (int point = 0; point < line.Length; point++)
            {
                Vec3 after = Vec3.Zero;
                if (point < line.Length - 1)
                {
                    Vec3 step = line[point + 1] - line[point];
                    (Vec3 fibre, double trust) = spread.FibreNear(line[point], step);
                    after = step + trust * (step.Length * fibre - step) - (given[point + 1] - given[point]);
                }

                pivots[point] = anchor + (point == 0 || point == line.Length - 1 ? 1 : 2) - (point == 0 ? 0 : 1 / pivots[point - 1]);
                shifts[point] = (before - after + (point == 0 ? Vec3.Zero : shifts[point - 1])) / pivots[point];
                before = after;
            }

            for (int point = line.Length - 1; point >= 0; point--)
            {
                shifts[point] += point == line.Length - 1 ? Vec3.Zero : shifts[point + 1] / pivots[point];
                line[point] = given[point] + shifts[point];
            }
        }

        return Polyline.Smoothed(line, passes: 1);
    }
}
