using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>A fascicle before it is measured and numbered. Blocks count from 0, and the first that it owns is the one that started it.</summary>
/// <param name="Trunk">The cells of other routes' blocks that this one runs on through.</param>
internal sealed record Route(CenterLine Line, List<int> Owned, IReadOnlyList<Cell> Trunk);

/// <summary>Shares blocks out among routes. The plainest free block starts a route, which takes the free blocks that lie along it.</summary>
/// <param name="strengths">How much each block's direction counts.</param>
internal sealed class Router(BlockField field, double[] strengths, ParallelOptions parallel)
{
    // Degrees between directions that are the same, and roughly the same.
    private const double Alongside = 25;
    private const double Askew = 45;

    // Voxels that a route reaches beyond the half width of its first block, and into a trunk.
    private const double Reach = 4;
    private const double TrunkReach = 2;

    // Shares of a block or a line.
    private const double Most = 0.6;
    private const double NearlyAll = 0.9;

    // Routes are side by side if this share of the lighter touches the other, and their lines stay within so many voxels.
    private const double Contact = 0.1;
    private const double Parting = 6;

    // Blocks whose strengths differ by more than this factor are not one tissue.
    private const double Contrast = 4;

    // A route with under this share of another's weight is a patch on it, not a branch.
    private const double Slight = 0.15;

    private readonly Route?[] owners = new Route?[field.Blocks.Count];
    private readonly double[] volumes = [.. strengths.Select((_, block) => field.Of(block).Sum(cell => field.VolumeOf(cell)))];

    /// <summary>How many pieces of work are begun before the first is known to matter.</summary>
    private int Ahead => parallel.MaxDegreeOfParallelism > 1 ? 2 * parallel.MaxDegreeOfParallelism : 1;

    /// <summary>By falling weight, which is volume times strength.</summary>
    public List<Route> Routes()
    {
        List<Route> routes = [];
        foreach (Route route in Starts())
        {
            Route? host = Surrounding(route);
            route.Owned.ForEach(owned => owners[owned] = host ?? route);
            if (host is null)
            {
                routes.Add(route);
            }
            else
            {
                host.Owned.AddRange(route.Owned);
            }
        }

        return [.. Bundled(routes).OrderByDescending(route => Weight(route.Owned))];
    }

    private double Weight(List<int> blocks) => blocks.Sum(block => strengths[block] * volumes[block]);

    private double Weight(Cell cell) => strengths[cell.Block] * field.VolumeOf(cell);

    private bool AreAlike(int one, int other) => strengths[one] <= Contrast * strengths[other] && strengths[other] <= Contrast * strengths[one];

    private double ReachOf(int block) => Reach * field.Spacing + Math.Sqrt(field.Blocks[block].Size.Y * field.Blocks[block].Size.Z) / 2;

    /// <summary>The route of each block that is free when its turn comes. Spare threads work ahead, and what they got wrong is done again.</summary>
    private IEnumerable<Route> Starts()
    {
        IEnumerable<int> free = Enumerable.Range(0, owners.Length).OrderByDescending(block => strengths[block] * Weight([block])).Where(block => owners[block] is null);
        foreach (int[] wave in free.Chunk(Ahead))
        {
            FreeBlocks[] seen = [.. wave.Select(_ => new FreeBlocks(owners))];
            var found = new Route[wave.Length];
            Parallel.For(0, wave.Length, parallel, index => found[index] = Start(wave[index], seen[index]));
            foreach (int index in Enumerable.Range(0, wave.Length).Where(index => owners[wave[index]] is null))
            {
                yield return seen[index].StillHold ? found[index] : Start(wave[index], new(owners));
            }
        }
    }

    private Route Start(int first, FreeBlocks freeBlocks)
    {
        List<Footstep> steps = new Tracer(field, strengths, freeBlocks).Through(first);
        Route route = Along(first, steps, freeBlocks);
        bool IsOwn(Footstep step) => route.Owned.Contains(step.Block);
        return steps.Count(IsOwn) < Slight * steps.Count || Weight(route.Owned) < Slight * route.Trunk.Sum(Weight)
            ? Along(first, steps[steps.FindIndex(IsOwn)..(steps.FindLastIndex(IsOwn) + 1)], freeBlocks)
            : route;
    }

    private Route Along(int first, List<Footstep> steps, FreeBlocks freeBlocks)
    {
        Route Alone() => new(CenterLine.AxisOf(field.Blocks[first], field.Spacing), [first], []);
        if (steps.Count < 2)
        {
            return Alone();
        }

        CenterLine line = new([.. steps.Select(step => step.Position)], field.Spacing);
        int[] passed = [.. steps.Select(step => step.Block).Distinct()];
        Cell[] trunk = [.. passed.Where(block => !freeBlocks.IsFree(block)).SelectMany(field.Of).Where(cell => line.Fits(cell.Position, cell.Fibre, TrunkReach * field.Spacing, Alongside))];
        List<int> owned = [first];

        // The traced line may hug one side of the bundle, so the second round gathers around the middle of the first.
        for (int round = 0; round < 2; round++)
        {
            Gather(owned, line, passed, freeBlocks);
            line = Centered(line, owned, trunk);
        }

        return owned.Count == 1 && trunk.Length == 0 ? Alone() : new(line, owned, trunk);
    }

    private CenterLine Centered(CenterLine line, List<int> owned, IEnumerable<Cell> trunk) => line.Centered(
        owned.SelectMany(field.Of).Concat(trunk).Where(cell => line.Fits(cell.Position, cell.Fibre, ReachOf(owned[0]), Alongside)).Select(cell => (cell.Position, Weight(cell))),
        field.Spacing);

    /// <summary>Spreads from the blocks that a line passes through to those that touch them, while they lie along it.</summary>
    private void Gather(List<int> owned, CenterLine line, int[] passed, FreeBlocks freeBlocks)
    {
        HashSet<int> seen = [.. owned];
        double reach = ReachOf(owned[0]);
        bool Lies(Cell[] cells, double share, double degrees) =>
            cells.Where(cell => line.Fits(cell.Position, cell.Fibre, reach, degrees)).Sum(cell => cell.Share) > share * cells.Sum(cell => cell.Share);
        void Offer(int[] blocks) => owned.AddRange([.. blocks.Where(block =>
            seen.Add(block) && freeBlocks.IsFree(block) && AreAlike(block, owned[0]) && Lies(field.Of(block), Most, Alongside) && Lies(field.Of(block), NearlyAll, 90))]);

        Offer(passed);
        for (int next = 0; next < owned.Count; next++)
        {
            Offer(field.Touching(owned[next]));
        }
    }

    /// <summary>A far weightier route in whose voxels most of this one lies, either roughly along its fibres or too faint to cross them.</summary>
    private Route? Surrounding(Route route)
    {
        double leastCos = Math.Cos(double.DegreesToRadians(Askew));
        Route? Around(Cell cell)
        {
            (Route? fullest, double most) = (null, 0);
            foreach (ref readonly Cell other in field.InRow(cell.Row))
            {
                if (owners[other.Block] is { } owner && other.Share > most
                    && (Math.Abs(other.Fibre.Dot(cell.Fibre)) > leastCos || Contrast * strengths[cell.Block] < strengths[other.Block]))
                {
                    (fullest, most) = (owner, other.Share);
                }
            }

            return fullest;
        }

        Cell[] cells = [.. route.Owned.SelectMany(field.Of)];
        double total = cells.Sum(cell => cell.Share);
        Route? host = cells.GroupBy(Around).FirstOrDefault(group => group.Sum(cell => cell.Share) > Most * total)?.Key;
        return host is not null && Weight(route.Owned) < Slight * Weight(host.Owned) ? host : null;
    }

    /// <summary>Joins touching routes that run side by side, the weightiest first. The longer line of the two goes on, moved to their middle.</summary>
    private List<Route> Bundled(List<Route> routes)
    {
        List<Route> bundles = [];
        HashSet<Route> waiting = [.. routes];
        foreach (Route route in routes.OrderByDescending(route => Weight(route.Owned)).Where(waiting.Remove))
        {
            Route bundle = route;
            while (FirstBeside(bundle, bundle.Owned.SelectMany(field.Touching).Select(block => owners[block]!).Distinct().Where(waiting.Contains)) is { } other)
            {
                waiting.Remove(other);
                List<int> owned = [.. bundle.Owned, .. other.Owned];
                Route longer = other.Line.Points.Count > bundle.Line.Points.Count && Weight(other.Owned) > Most * Weight(bundle.Owned) ? other : bundle;
                Cell[] trunk = [.. longer.Trunk.Where(cell => !owned.Contains(cell.Block))];
                bundle = new(longer.Line, owned, trunk);
            }

            // Once only: a line that is moved after every join feeds its own wiggles.
            bundles.Add(bundle == route ? route : bundle with { Line = Centered(bundle.Line, bundle.Owned, bundle.Trunk) });
        }

        return bundles;
    }

    private Route? FirstBeside(Route bundle, IEnumerable<Route> candidates)
    {
        foreach (Route[] wave in candidates.Chunk(Ahead * Ahead))
        {
            ParallelLoopResult loop = Parallel.For(0, wave.Length, parallel, (index, state) =>
            {
                if (AreSideBySide(bundle, wave[index]))
                {
                    state.Break();
                }
            });
            if (loop.LowestBreakIteration is { } first)
            {
                return wave[first];
            }
        }

        return null;
    }

    /// <summary>Whether much of the lighter route's weight touches fibres of the other that run its way, and their lines do not part.</summary>
    private bool AreSideBySide(Route heavy, Route light)
    {
        double Strength(Route route) => Weight(route.Owned) / route.Owned.Sum(block => volumes[block]);
        (CenterLine shorter, CenterLine longer) = heavy.Line.Points.Count < light.Line.Points.Count ? (heavy.Line, light.Line) : (light.Line, heavy.Line);
        return Strength(heavy) < Contrast * Strength(light)
            && shorter.Points.Count(point => (longer.Points[longer.Nearest(point)] - point).Length < Parting * field.Spacing) > NearlyAll * shorter.Points.Count
            && WeightAlongside(light, [.. heavy.Owned]) > Contact * Weight(light.Owned);
    }

    /// <summary>The weight of a route's cells that touch one of these blocks and run its way.</summary>
    private double WeightAlongside(Route route, HashSet<int> blocks)
    {
        double leastCos = double.CosPi(Alongside / 180);
        bool IsAlong(Vec3 fibre, int row)
        {
            foreach (ref readonly Cell other in field.InRow(row))
            {
                if (other.Share > 0.25 && Math.Abs(other.Fibre.Dot(fibre)) > leastCos && blocks.Contains(other.Block))
                {
                    return true;
                }
            }

            return false;
        }

        return route.Owned.SelectMany(field.Of).Where(cell => Array.Exists(field.RowsAround(cell), row => IsAlong(cell.Fibre, row))).Sum(Weight);
    }
}
