using Blockhead.Imaging;
using Blockhead.Models.Tensor;

namespace Blockhead.Models.Blocks.Thesis;

/// <summary>Carries out the five moves of §3.2.1 on the universe.</summary>
/// <param name="tensors">The region's voxels, each fitted alone.</param>
internal sealed class MoveMaker(Arena arena, Universe universe, TensorFit tensors, Random random)
{
    private const int AdjustmentsAfterMerge = 5;

    private readonly Adjuster adjuster = new(arena, universe);

    /// <returns>False if the model is as it was.</returns>
    public bool Make(ThesisMove move)
    {
        if (move.Kind == MoveKind.Adjust)
        {
            return adjuster.Adjust(move.Blocks[0], move.Detail) != move.Blocks[0];
        }

        Array.ForEach(move.Blocks, universe.Deactivate);
        switch (move.Kind)
        {
            case MoveKind.Add:
                Append(VoxelBlock(move.Detail), adjustments: 1);
                break;
            case MoveKind.Merge:
                Append(Reshape.Merge([.. move.Blocks.Select(number => universe[number])]), AdjustmentsAfterMerge);
                break;
            case MoveKind.Split:
                (Block first, Block second) = Reshape.Split(universe[move.Blocks[0]], move.Detail, Math.Clamp(random.NextDouble(), 1e-3, 1 - 1e-3));
                Append(first, adjustments: 0);
                Append(second, adjustments: 0);
                break;
        }

        return true;
    }

    private void Append(Block block, int adjustments)
    {
        int number = universe.Append(arena.Render(block));
        for (int adjustment = 0; adjustment < adjustments; adjustment++)
        {
            number = adjuster.Adjust(number, Adjuster.RandomDimensions(random));
        }
    }

    /// <summary>A cube of a voxel's size, with the prolate tensor nearest to the voxel's own.</summary>
    private Block VoxelBlock(int row)
    {
        const double Slowest = 1e-6, Fastest = 0.01;
        Span<float> d = tensors.Tensors[row];
        (Vec3 values, Mat3 vectors) = new Mat3(new(d[0], d[3], d[4]), new(d[3], d[1], d[5]), new(d[4], d[5], d[2])).SymmetricEigen();
        double s0 = Math.Max(tensors.S0.Values[row], 1e-3 * arena.IntensityUnit);
        var tissue = Tissue.FromDiffusivities(s0, Math.Clamp(values.X, Slowest, Fastest), Math.Clamp((values.Y + values.Z) / 2, Slowest, Fastest));
        Region region = tensors.S0.Region;
        return new(region.Grid.CenterRas(region.Voxels[row]), Mat3.Frame(vectors.Row0, vectors.Row1), arena.Bricks.VoxelSide * new Vec3(1, 1, 1), tissue);
    }
}
