using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>A point of a traced line, with the block that steers it most (-1 in a gap) and the strength of those that agree with it.</summary>
internal readonly record struct Footstep(Vec3 Position, int Block, double Support);

/// <summary>Follows lines through the blocks' fibre directions.</summary>
/// <param name="strengths">How much each block's direction counts.</param>
internal sealed class Tracer(BlockField field, double[] strengths)
{
    private const int Seeds = 32;
    private const int MostSteps = 2000;

    // In voxels.
    private const double Step = 0.5;
    private const double LongestGap = 3;

    // A block's pull falls as exp(-Sharpness·(1 - cos)), which leaves 2% at 30 degrees, and ends at WidestTurn degrees.
    private const double Sharpness = 30;
    private const double WidestTurn = 50;

    // Support below this share of the seed block's strength is a gap.
    private const double Faint = 0.1;

    // How hard a line is turned away from the bundle's wall.
    private const double WallPush = 0.15;

    private readonly double leastCos = Math.Cos(double.DegreesToRadians(WidestTurn));
    private readonly Mat3 slopeToRas = field.Spacing * field.Region.Grid.VoxelToRas.Inverse().Transposed();

    /// <summary>Of lines seeded throughout a block, the one that has most in common with the rest. Empty if the block is too slight to carry one.</summary>
    public List<Footstep> Typical(int block)
    {
        Cell[] cells = field.Of(block);
        double fullest = cells.Length == 0 ? 0 : cells.Max(cell => cell.Share);
        Cell[] inner = [.. cells.Where(cell => cell.Share >= fullest / 2)];
        int count = Math.Min(Seeds, (inner.Length + 1) / 2);
        List<Footstep>[] lines = [.. Enumerable.Range(0, count).Select(seed => Trace(inner[(int)((seed + 0.5) * inner.Length / count)]))];
        Dictionary<int, double>[] visits = [.. lines.Select(line => line.Where(step => step.Block >= 0).AggregateBy(step => step.Block, 0.0, (sum, step) => sum + step.Support).ToDictionary())];
        double Common(int line) => visits[line].Sum(visit => visits.Sum(other => Math.Min(visit.Value, other.GetValueOrDefault(visit.Key))));
        return count == 0 ? [] : lines[Enumerable.Range(0, count).MaxBy(Common)];
    }

    private List<Footstep> Trace(Cell seed)
    {
        double floor = Faint * strengths[seed.Block];
        List<Footstep> ahead = Follow(seed.Position, seed.Fibre, floor, out bool closed);
        return closed ? ahead : [.. Follow(seed.Position, -seed.Fibre, floor, out _).Skip(1).Reverse(), .. ahead];
    }

    private List<Footstep> Follow(Vec3 start, Vec3 outwards, double floor, out bool closed)
    {
        List<Footstep> steps = [];
        (Vec3 at, Vec3 heading, double stride, int supported) = (start, outwards, Step * field.Spacing, 0);
        closed = false;
        while (!closed && steps.Count < MostSteps && (steps.Count - supported) * Step <= LongestGap)
        {
            (Vec3 fibre, Vec3 inwards, int block, double support) = Look(at, heading);
            steps.Add(new(at, support > floor ? block : -1, support));
            Vec3 move = heading;
            if (support > floor)
            {
                // Carrying half of the turn forward keeps a line from drifting out of a bend.
                move = (fibre + (fibre - heading) / 2 + WallPush * inwards).Unit();
                (heading, supported) = (fibre, steps.Count);
            }

            bool behind = (at - start).Dot(outwards) < 0;
            at += stride * move;
            closed = behind && (at - start).Dot(outwards) >= 0 && (at - start).Length < 0.1 * stride * steps.Count && supported == steps.Count;
        }

        return steps[..supported];
    }

    /// <summary>Blends the eight voxels around a point. <c>Inwards</c> is the slope of ln(support) across the fibres, per voxel and at most 1.</summary>
    private (Vec3 Fibre, Vec3 Inwards, int Block, double Support) Look(Vec3 at, Vec3 heading)
    {
        Vec3 voxel = field.ToVoxel(at), pull = Vec3.Zero, slope = Vec3.Zero;
        (int i, int j, int k) = ((int)Math.Floor(voxel.X), (int)Math.Floor(voxel.Y), (int)Math.Floor(voxel.Z));
        (double support, double strongest, int block) = (0, 0, -1);
        for (int corner = 0; corner < 8; corner++)
        {
            (int di, int dj, int dk) = (corner & 1, corner >> 1 & 1, corner >> 2);
            double x = 1 - Math.Abs(voxel.X - i - di), y = 1 - Math.Abs(voxel.Y - j - dj), z = 1 - Math.Abs(voxel.Z - k - dk), here = 0;
            foreach (ref readonly Cell cell in field.InVoxel(i + di, j + dj, k + dk))
            {
                double cos = cell.Fibre.Dot(heading);
                if (Math.Abs(cos) > leastCos)
                {
                    double strength = cell.Share * strengths[cell.Block], weight = x * y * z * strength * Math.Exp(Sharpness * (Math.Abs(cos) - 1));
                    here += strength;
                    pull += Math.CopySign(weight, cos) * cell.Fibre;
                    (strongest, block) = weight > strongest ? (weight, cell.Block) : (strongest, block);
                }
            }

            support += x * y * z * here;
            slope += here * new Vec3((2 * di - 1) * y * z, (2 * dj - 1) * x * z, (2 * dk - 1) * x * y);
        }

        Vec3 fibre = pull.Unit(), across = slopeToRas * slope;
        across -= across.Dot(fibre) * fibre;
        return (fibre, support > 0 ? across / Math.Max(support, across.Length) : Vec3.Zero, block, support);
    }
}
