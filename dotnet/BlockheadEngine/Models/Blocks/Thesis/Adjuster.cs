namespace Blockhead.Models.Blocks.Thesis;

/// <summary>The adjustment iteration of §2.2.4: finite differences in some of one block's parameters, then a short line search.</summary>
internal sealed class Adjuster(Arena arena, Universe universe)
{
    private const double NaturalStep = 0.25, Golden = 1.618033988749895;
    private const int LineSearchBudget = 6;

    private readonly SearchSpace space = new(arena.Bricks.VoxelSide, arena.IntensityUnit);

    /// <summary>One of the 8191 sets of parameters, a bit each.</summary>
    public static int RandomDimensions(Random random) => random.Next(1, 1 << SearchSpace.Dimensions);

    /// <summary>Returns the number of the adjusted block, which is the same one if no better was found.</summary>
    public int Adjust(int number, int dimensions)
    {
        Stamp stamp = universe.StampOf(number);
        double[] downhill = new double[SearchSpace.Dimensions];
        foreach (int dimension in Enumerable.Range(0, downhill.Length).Where(dimension => (dimensions >> dimension & 1) != 0))
        {
            downhill[dimension] = Fall(stamp, dimension);
        }

        double length = Math.Sqrt(downhill.Sum(slope => slope * slope));
        Point best = length > 0 ? LineSearch(new(0, 0, stamp), [.. downhill.Select(slope => slope / length)]) : new(0, 0, stamp);
        if (best.Distance == 0)
        {
            return number;
        }

        universe.Deactivate(number);
        return universe.Append(best.Stamp);
    }

    /// <summary>How far the AIC falls within a natural step, signed as the step is. The point behind is tried only when the one ahead is no better.</summary>
    private double Fall(Stamp stamp, int dimension)
    {
        double[] along = new double[SearchSpace.Dimensions];
        along[dimension] = 1;
        double ahead = Try(stamp, along, NaturalStep).Change;
        if (ahead < 0)
        {
            return -ahead;
        }

        // Where both are worse, the parabola's fall. Their difference would let a face that is already in place drown every other parameter.
        double behind = Try(stamp, along, -NaturalStep).Change;
        return behind < 0 ? behind : (behind - ahead) * Math.Abs(behind - ahead) / (8 * (behind + ahead) + 1e-30);
    }

    /// <summary>Grows or shrinks the step by the golden ratio until it brackets a minimum, then takes golden sections.</summary>
    private Point LineSearch(Point start, double[] direction)
    {
        (Point best, double low, double high) = (start, 0, double.PositiveInfinity);
        for (int evaluation = 0; evaluation <= LineSearchBudget; evaluation++)
        {
            double at = best.Distance, wider = high - at > at - low ? high : low;
            double distance = evaluation == 0 ? NaturalStep : double.IsInfinity(high) ? at * Golden : at == 0 ? high / Golden : wider + (at - wider) / Golden;
            Point point = Try(start.Stamp, direction, distance);
            (best, double bound) = point.Change < best.Change ? (point, at) : (best, distance);
            (low, high) = bound < best.Distance ? (bound, high) : (low, bound);
        }

        return best;
    }

    private Point Try(Stamp from, double[] direction, double distance)
    {
        Span<double> step = stackalloc double[SearchSpace.Dimensions];
        for (int dimension = 0; dimension < step.Length; dimension++)
        {
            step[dimension] = distance * direction[dimension];
        }

        Stamp moved = arena.Render(space.Moved(from.Block, step), from);
        return new(distance, universe.Objective.EstimateChange(moved, from), moved);
    }

    private readonly record struct Point(double Distance, double Change, Stamp Stamp);
}
