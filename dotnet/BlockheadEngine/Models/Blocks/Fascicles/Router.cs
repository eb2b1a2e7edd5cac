namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>A fascicle before it is measured and numbered. Blocks count from 0.</summary>
/// <param name="Trunk">The cells of other routes' blocks that this one runs on through.</param>
internal sealed record Route(CenterLine Line, List<int> Owned, IReadOnlyList<Cell> Trunk);

/// <summary>Shares blocks out among routes. The weightiest free block starts a route, which takes the free blocks that lie along it.</summary>
internal sealed class Router(BlockField field, double[] strengths)
{
    // A cell lies along a line within this many degrees, and this many voxels beyond the half width of the first block.
    private const double Parallel = 25;
    private const double Reach = 3;

    // The share of a block that must lie along a route, and the least strength beside that of the route's first block.
    private const double Most = 0.6;
    private const double Weak = 0.2;

    // A route keeps the trunk that it runs into only if its own blocks steer this share of its line.
    private const double LeastBranch = 0.15;

    // A route with under this share of another's weight joins it, if it lies mostly within it and within this many degrees.
    private const double Slight = 0.15;
    private const double Askew = 45;

    private readonly Tracer tracer = new(field, strengths);
    private readonly Route?[] owners = new Route?[field.Blocks.Count];

    public List<Route> Routes()
    {
        List<Route> routes = [];
        Dictionary<Route, double> weights = new(ReferenceEqualityComparer.Instance);
        foreach (int block in Enumerable.Range(0, owners.Length).OrderByDescending(Weight).Where(block => owners[block] is null))
        {
            Route route = Start(block);
            double weight = route.Owned.Sum(Weight);
            if (Host(route) is { } host && weight < Slight * weights[host])
            {
                host.Owned.AddRange(route.Owned);
                route.Owned.ForEach(owned => owners[owned] = host);
                continue;
            }

            route.Owned.ForEach(owned => owners[owned] = route);
            weights[route] = weight;
            routes.Add(route);
        }

        return routes;
    }

    private double Weight(int block) => strengths[block] * field.Of(block).Sum(cell => field.VolumeOf(cell));

    private Route Start(int first)
    {
        Block block = field.Blocks[first];
        List<Footstep> steps = tracer.Typical(first);
        Route alone = new(CenterLine.AxisOf(block, field.Spacing), [first], []);
        if (steps.Count < 2)
        {
            return alone;
        }

        double reach = Reach * field.Spacing + Math.Sqrt(block.Size.Y * block.Size.Z) / 2;
        CenterLine line = LineOf(steps);
        List<int> owned = Gather(first, line, steps, reach);
        bool IsOwn(Footstep step) => owned.Contains(step.Block);
        if (steps.Count(IsOwn) < LeastBranch * steps.Count || owned.Sum(Weight) < Slight * Trunk(steps, line, owned).Sum(cell => strengths[cell.Block] * field.VolumeOf(cell)))
        {
            steps = steps[Math.Max(0, steps.FindIndex(IsOwn))..(steps.FindLastIndex(IsOwn) + 1)];
            if (steps.Count < 2)
            {
                return alone;
            }

            line = LineOf(steps);
            owned = Gather(first, line, steps, reach);
        }

        List<Cell> trunk = Trunk(steps, line, owned);
        if (owned.Count == 1 && trunk.Count == 0)
        {
            return alone;
        }

        line = Centered(line, [.. owned.SelectMany(field.Of), .. trunk]);
        owned = [.. owned.Union(Gather(first, line, steps, reach))];
        return new(Centered(line, [.. owned.SelectMany(field.Of), .. trunk]), owned, trunk);
    }

    private CenterLine LineOf(List<Footstep> steps) => new([.. steps.Select(step => step.Position)], field.Spacing);

    private CenterLine Centered(CenterLine line, List<Cell> cells) =>
        line.Centered(cells.Select(cell => (cell.Position, strengths[cell.Block] * field.VolumeOf(cell))), field.Spacing);

    private List<Cell> Trunk(List<Footstep> steps, CenterLine line, List<int> owned) =>
    [
        .. steps.Select(step => step.Block).Distinct().Where(block => block >= 0 && owners[block] is not null && !owned.Contains(block))
            .SelectMany(field.Of).Where(cell => LiesAlong(line, cell, Reach * field.Spacing, Parallel)),
    ];

    /// <summary>Spreads from the blocks that a line passes through to those that touch them, while they lie along it.</summary>
    private List<int> Gather(int first, CenterLine line, List<Footstep> steps, double reach)
    {
        HashSet<int> seen = [first, -1];
        List<int> owned = [first];
        void Offer(IEnumerable<int> blocks) => owned.AddRange([.. blocks.Where(block =>
            seen.Add(block) && owners[block] is null && strengths[block] >= Weak * strengths[first] && IsMostly(field.Of(block), cell => LiesAlong(line, cell, reach, Parallel)))]);

        Offer(steps.Select(step => step.Block));
        for (int next = 0; next < owned.Count; next++)
        {
            Offer(field.Touching(owned[next]));
        }

        return owned;
    }

    /// <summary>The route, if any, in whose voxels most of this one lies and roughly follows the fibres.</summary>
    private Route? Host(Route route)
    {
        double leastCos = Math.Cos(double.DegreesToRadians(Askew));
        Route? Around(Cell cell)
        {
            (Route? fullest, double most) = (null, 0);
            foreach (ref readonly Cell other in field.InRow(cell.Row))
            {
                if (owners[other.Block] is { } owner && other.Share > most && Math.Abs(other.Fibre.Dot(cell.Fibre)) > leastCos)
                {
                    (fullest, most) = (owner, other.Share);
                }
            }

            return fullest;
        }

        Cell[] cells = [.. route.Owned.SelectMany(field.Of)];
        double total = cells.Sum(cell => cell.Share);
        return cells.GroupBy(Around).FirstOrDefault(group => group.Sum(cell => cell.Share) > Most * total)?.Key;
    }

    private static bool IsMostly(Cell[] cells, Func<Cell, bool> test) => cells.Where(test).Sum(cell => cell.Share) > Most * cells.Sum(cell => cell.Share);

    private static bool LiesAlong(CenterLine line, Cell cell, double reach, double degrees)
    {
        int point = line.Nearest(cell.Position);
        return (cell.Position - line.Points[point]).Length <= reach && Math.Abs(cell.Fibre.Dot(line.Tangents[point])) >= Math.Cos(double.DegreesToRadians(degrees));
    }
}
