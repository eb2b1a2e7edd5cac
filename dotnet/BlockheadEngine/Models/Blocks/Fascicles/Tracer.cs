using System.Runtime.InteropServices;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>A point of a traced line, with the block whose fibres it follows there.</summary>
internal readonly record struct Footstep(Vec3 Position, int Block);

/// <summary>
/// Finds the best line through a block by a beam search, one voxel a step. A line follows one block's fibres at a time.
/// It earns up to 1 for a step among fibres that run its way, and pays for gaps, for sidesteps and for changing to a block at an angle.
/// </summary>
/// <param name="strengths">How much each block's direction counts.</param>
internal sealed class Tracer(BlockField field, double[] strengths, FreeBlocks freeBlocks)
{
    // Lines kept at each step, and the most of them on one block.
    private const int Beam = 16;
    private const int PerBlock = 5;

    // Support at this share of the first block's strength earns half, and a block under the second share is not followed.
    private const double HalfSupport = 0.3;
    private const double Faint = 0.2;

    // What every step costs, what one outside the region costs more, and how far a line may fall below its own best.
    private const double StepCost = 0.4;
    private const double OutsideCost = 1;
    private const double Patience = 6;

    // A step's profit is multiplied by these on the block that the line is for, and on one that has an owner.
    private const double FirstWorth = 5;
    private const double OwnedWorth = 0.5;

    // A sidestep, in voxels, and its cost.
    private const double Sidestep = 0.3;
    private const double SidestepCost = 0.3;

    // Changing blocks costs this times the squared angle in radians; and this much more for leaving one that goes on.
    private const double TurnCost = 5;
    private const double LeavingCost = 10;
    private const double WidestTurn = 60;

    // Where one block ends within this many voxels of where another begins, they are pieces of one bend, and the turn is cheaper and may be wider.
    private const double Joint = 2;
    private const double JointCost = 2;
    private const double WidestJoint = 80;

    // Turns that follow one another cost more, and are limited, which bars hairpins. A turn fades by this factor a step.
    private const double KinkCost = 2;
    private const double MostKinks = 1.6;
    private const double Memory = 0.85;

    private readonly double turnCos = double.CosPi(WidestTurn / 180), leastCos = double.CosPi(WidestJoint / 180);
    private readonly List<(int Block, double Share, Vec3 Fibre)> present = [];

    /// <summary>Empty for a block that lies outside the region.</summary>
    public List<Footstep> Through(int block)
    {
        Cell[] cells = field.Of(block);
        if (cells.Length == 0)
        {
            return [];
        }

        Vec3 middle = cells.Aggregate(Vec3.Zero, (sum, cell) => sum + cell.Share * cell.Position) / cells.Sum(cell => cell.Share);
        Cell seed = cells.MaxBy(cell => cell.Share / (field.Spacing + (cell.Position - middle).Length / 4));
        List<Footstep> ahead = Search(new(null, seed.Position, seed.Fibre, block), out bool closed);
        return closed ? ahead : [.. Search(new(null, seed.Position, -seed.Fibre, block), out _).Skip(1).Reverse(), .. ahead];
    }

    private List<Footstep> Search(Node start, out bool closed)
    {
        // No place is entered again by a longer way, which bounds the search and bars detours.
        HashSet<(int Block, int I, int J, int K, bool Up)> visited = [];
        List<Node> beam = [start], next = [];
        (Node best, closed) = (start, false);
        for (int steps = 0; beam.Count > 0; steps++)
        {
            foreach (Node node in beam)
            {
                bool returned = node.Parent is { } parent && Passes(start, parent.Position, node.Position, 0.1 * steps * field.Spacing);
                Node scored = Scored(node, start.Block);
                if (scored.Score > best.Score)
                {
                    (best, closed) = (scored, returned);
                }

                if (!returned && scored.Score > scored.Peak - Patience)
                {
                    Expand(scored, start.Block, next);
                }
            }

            beam.Clear();
            foreach (Node node in next.OrderByDescending(node => node.Score).TakeWhile(_ => beam.Count < Beam))
            {
                if (beam.Count(kept => kept.Block == node.Block) < PerBlock && visited.Add(Place(node)))
                {
                    beam.Add(node);
                }
            }

            next.Clear();
        }

        List<Footstep> line = [];
        for (Node? node = best; node is not null; node = node.Parent)
        {
            line.Add(new(node.Position, node.Block));
        }

        line.Reverse();
        return line;
    }

    private static bool Passes(Node start, Vec3 from, Vec3 to, double reach) =>
        (from - start.Position).Dot(start.Heading) < 0 && (to - start.Position).Dot(start.Heading) >= 0 && (to - start.Position).Length < reach;

    private (int, int, int, int, bool) Place(Node node)
    {
        // A step is longer than the diagonal of these cubes, so it always leaves the one it is in.
        Vec3 at = 1.75 / field.Spacing * node.Position;
        return (node.Block, (int)Math.Floor(at.X), (int)Math.Floor(at.Y), (int)Math.Floor(at.Z), node.Heading.Dot(field.Blocks[node.Block].Fibre) > 0);
    }

    /// <summary>Adds what the node's place earns, and leaves the blocks that are there in <see cref="present"/>.</summary>
    private Node Scored(Node node, int first)
    {
        Look(node.Position, node.Heading);
        (Vec3 heading, double support) = (node.Heading, 0);
        foreach ((int block, _, Vec3 fibre) in present)
        {
            heading = block == node.Block ? fibre : heading;
        }

        foreach ((int block, double share, Vec3 fibre) in present)
        {
            // cos^32 is a half at 12 degrees, and 1% at 30.
            double agreement = fibre.Dot(heading);
            for (int squaring = 0; squaring < 5; squaring++)
            {
                agreement *= agreement;
            }

            support += share * strengths[block] * agreement;
        }

        double profit = support / (support + HalfSupport * strengths[first] + double.Epsilon) - StepCost - (field.InRegion(node.Position) ? 0 : OutsideCost);
        double score = node.Score + profit * (profit < 0 ? 1 : node.Block == first ? FirstWorth : freeBlocks.IsFree(node.Block) ? 1 : OwnedWorth);
        return node with { Heading = heading, Score = score, Peak = Math.Max(node.Peak, score) };
    }

    private void Expand(Node node, int first, List<Node> next)
    {
        Node Moved(Vec3 move, double cost) => node with { Parent = node, Position = node.Position + field.Spacing * move, Score = node.Score - cost, Kinks = Memory * node.Kinks };

        // Carrying on half of the last turn keeps a line from drifting out of a bend.
        Vec3 ahead = node.Parent?.Block == node.Block ? (1.5 * node.Heading - 0.5 * node.Parent.Heading).Unit() : node.Heading;
        Vec3 side = Sidestep * ahead.Perpendicular(), up = ahead.Cross(side);
        next.Add(Moved(ahead, 0));
        foreach (Vec3 step in (ReadOnlySpan<Vec3>)[side, -side, up, -up])
        {
            next.Add(Moved(ahead + step, SidestepCost));
        }

        double held = present.Find(other => other.Block == node.Block).Share;
        bool ending = EndsSoon(node.Block, node.Position, node.Heading);
        foreach ((int block, double share, Vec3 fibre) in present)
        {
            if (block == node.Block || share < 0.1 || strengths[block] < Faint * strengths[first])
            {
                continue;
            }

            double cos = fibre.Dot(node.Heading), angle = (fibre - node.Heading).Length;
            bool joint = ending && EndsSoon(block, node.Position, -fibre);
            if ((joint || cos > turnCos) && node.Kinks + angle < MostKinks)
            {
                double cost = (joint ? JointCost : TurnCost + LeavingCost * held) * angle * angle + KinkCost * angle * node.Kinks;
                next.Add(Moved(fibre, cost) with { Block = block, Heading = fibre, Kinks = node.Kinks + angle });
            }
        }
    }

    private bool EndsSoon(int index, Vec3 position, Vec3 heading)
    {
        Block block = field.Blocks[index];
        Vec3 place = block.PlaceOf(position);
        return block.Size.X > 2 * Joint * field.Spacing && block.Size.X / 2 - Math.Sign(block.FibreAt(place).Dot(heading)) * place.X < Joint * field.Spacing;
    }

    /// <summary>Blends the eight voxels around a point, block by block, with fibres turned to point along the heading.</summary>
    private void Look(Vec3 at, Vec3 heading)
    {
        present.Clear();
        Vec3 voxel = field.ToVoxel(at);
        for (int corner = 0; corner < 8; corner++)
        {
            (int i, int j, int k) = ((int)Math.Floor(voxel.X) + (corner & 1), (int)Math.Floor(voxel.Y) + (corner >> 1 & 1), (int)Math.Floor(voxel.Z) + (corner >> 2));
            double weight = (1 - Math.Abs(voxel.X - i)) * (1 - Math.Abs(voxel.Y - j)) * (1 - Math.Abs(voxel.Z - k));
            foreach (ref readonly Cell cell in field.InVoxel(i, j, k))
            {
                if (cell.Fibre.Dot(heading) is var cos && Math.Abs(cos) > leastCos && weight > 0)
                {
                    Add(cell.Block, weight * cell.Share, Math.CopySign(weight * cell.Share, cos) * cell.Fibre);
                }
            }
        }

        foreach (ref (int Block, double Share, Vec3 Fibre) entry in CollectionsMarshal.AsSpan(present))
        {
            entry.Fibre = entry.Fibre.Unit();
        }
    }

    private void Add(int block, double share, Vec3 fibre)
    {
        foreach (ref (int Block, double Share, Vec3 Fibre) entry in CollectionsMarshal.AsSpan(present))
        {
            if (entry.Block == block)
            {
                entry = (block, entry.Share + share, entry.Fibre + fibre);
                return;
            }
        }

        present.Add((block, share, fibre));
    }

    /// <param name="Peak">The highest score on the way here.</param>
    /// <param name="Kinks">The angles of its recent changes of block, added up.</param>
    private sealed record Node(Node? Parent, Vec3 Position, Vec3 Heading, int Block, double Score = 0, double Peak = 0, double Kinks = 0);
}
