using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Coherence;

/// <summary>A reordering and negation of a gradient table's components, which would undo one kind of fault.</summary>
/// <param name="InRas">What it does to a direction.</param>
/// <param name="Steps">How many swaps and negations it takes.</param>
internal sealed record TableRepair(Mat3 InRas, int Steps, string Description)
{
    private static readonly int[][] Orders = [[0, 1, 2], [1, 0, 2], [2, 1, 0], [0, 2, 1], [1, 2, 0], [2, 0, 1]];

    /// <summary>All that differ, along the voxel axes and along the world's; the simplest first. Negating two components is the same as negating the third.</summary>
    public static List<TableRepair> All(VoxelGrid grid)
    {
        var distinct = new List<TableRepair>();
        foreach (TableRepair repair in Along(Orientation.Of(grid.VoxelToRas), "ijk", "voxel").Concat(Along(Mat3.Identity, "xyz", "RAS")))
        {
            // The product of two rotations is 1 + 2 cos(angle between them); this is about 4 degrees.
            if (distinct.TrueForAll(other => Math.Abs(Anisotropy.Product(other.InRas, repair.InRas)) < 2.995))
            {
                distinct.Add(repair);
            }
        }

        return [.. distinct.OrderBy(repair => repair.Steps)];
    }

    private static IEnumerable<TableRepair> Along(Mat3 axesToRas, string letters, string frame)
    {
        string Name(int axis) => $"{letters[axis]} ({Anatomical(axesToRas.Column(axis))})";
        foreach (int[] order in Orders)
        {
            int[] moved = Array.FindAll([0, 1, 2], axis => order[axis] != axis);
            var reorder = new Mat3(Mat3.Identity[order[0]], Mat3.Identity[order[1]], Mat3.Identity[order[2]]);
            string? reordering = moved.Length switch
            {
                0 => null,
                2 => $"swapping {Name(moved[0])} with {Name(moved[1])}",
                _ => $"taking the components in the order {letters[order[0]]}, {letters[order[1]]}, {letters[order[2]]}",
            };
            int swaps = Math.Max(moved.Length - 1, 0);
            if (reordering is not null)
            {
                yield return new(axesToRas * reorder * axesToRas.Transposed(), swaps, $"{reordering} in {frame} axes");
            }

            for (int axis = 0; axis < 3; axis++)
            {
                Vec3 signs = new Vec3(1, 1, 1).With(axis, -1);
                yield return new(
                    axesToRas * Mat3.Diagonal(signs.X, signs.Y, signs.Z) * reorder * axesToRas.Transposed(),
                    swaps + 1,
                    $"{(reordering is null ? "" : reordering + " and then ")}flipping the sign of {Name(axis)} in {frame} axes");
            }
        }
    }

    private static string Anatomical(Vec3 direction)
    {
        Vec3 size = direction.Abs();
        return size.X >= Math.Max(size.Y, size.Z) ? "left-right" : size.Y >= size.Z ? "anterior-posterior" : "superior-inferior";
    }
}
