using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Measuring;

/// <summary>Solves the equations for a step in every block's <see cref="Unknowns"/>, within their limits, by block Gauss-Seidel.</summary>
internal static class TissueSteps
{
    private const int Sweeps = 8;

    // The linear model holds about this far.
    private const double LongestStep = 0.4;

    /// <param name="start">The search's values, which the prior is about.</param>
    public static Vec3[] Solve(TissueEquations equations, Vec3[] now, Vec3[] start)
    {
        var steps = new Vec3[equations.Count];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int block = 0; block < steps.Length; block++)
            {
                Vec3 descent = equations.Descent(block) + Unknowns.PriorPrecision * (start[block] - now[block]);
                foreach ((int Block, int Pair) neighbour in equations.Neighbours(block))
                {
                    descent -= TissueEquations.WithoutFaces(equations.Coupling(block, neighbour)) * steps[neighbour.Block];
                }

                Mat3 curvature = TissueEquations.WithoutFaces(equations.Curvature(block)) + Unknowns.PriorPrecision * Mat3.Identity;
                Vec3 step = Within(curvature, descent, Unknowns.Lowest - now[block], Unknowns.Highest - now[block]);
                steps[block] = step.IsFinite ? step / Math.Max(1, step.Length / LongestStep) : Vec3.Zero;
            }
        }

        return steps;
    }

    /// <summary>Pins each unknown that would pass a limit to it, and solves for the others.</summary>
    private static Vec3 Within(Mat3 curvature, Vec3 descent, Vec3 low, Vec3 high)
    {
        Vec3 step = curvature.Inverse() * descent;
        for (int axis = 1; axis < 3; axis++)
        {
            double allowed = Math.Clamp(step[axis], low[axis], high[axis]);
            if (allowed != step[axis])
            {
                Vec3 pinned = Vec3.Zero.With(axis, 1);
                curvature = axis == 1 ? curvature with { Row1 = pinned } : curvature with { Row2 = pinned };
                descent = descent.With(axis, allowed);
                step = curvature.Inverse() * descent;
            }
        }

        return Vec3.Min(Vec3.Max(step, low), high);
    }
}
