using Blockhead.Imaging;

namespace Blockhead.Coherence;

/// <summary>The clearest fibres in an even spread of a scan's voxels, and how well they carry on into the voxels that they point at.</summary>
internal sealed class FibreSample
{
    private const int MostDrawn = 20_000, MostKept = 600;

    /// <summary>At most one drawn voxel in this many is kept, as most of a scan is not white matter.</summary>
    private const int Thinning = 5;

    /// <summary>In voxels. Fibres in one tile are not independent evidence.</summary>
    private const int TileSide = 4, MostInTile = 3;

    /// <summary>How far along its fibre a voxel looks, in voxels.</summary>
    private static readonly double[] Reaches = [-4, -2, 2, 4];

    private readonly VoxelGrid grid;
    private readonly AnisotropyField field;
    private readonly List<Fibre> fibres = [];

    public FibreSample(Scan scan)
    {
        grid = scan.Grid;
        field = new(scan);
        int count = Math.Min(grid.VoxelCount, MostDrawn);

        // Golden-ratio steps cannot fall into step with the rows of an image.
        int[] drawn = [.. Enumerable.Range(0, count).Select(n => count == grid.VoxelCount ? n : (int)(n * 0.6180339887498949 % 1 * grid.VoxelCount)).Distinct().Order()];
        IEnumerable<int> clearest = drawn.Where(voxel => field[voxel] is not null).OrderByDescending(voxel => field[voxel]!.Clarity).Take(count / Thinning);
        var inTile = new Dictionary<int, int>();
        foreach (int voxel in clearest.TakeWhile(_ => fibres.Count < MostKept))
        {
            (int i, int j, int k) = grid.Locate(voxel);
            int tile = grid.IndexOf(i / TileSide, j / TileSide, k / TileSide);
            inTile[tile] = inTile.GetValueOrDefault(tile) + 1;
            if (inTile[tile] <= MostInTile && field[voxel] is { } anisotropy)
            {
                fibres.Add(new(voxel, tile, anisotropy, anisotropy.Tensor.SymmetricEigen().Vectors.Row0));
            }
        }
    }

    /// <summary>For each fibre and reach, were every gradient turned by <paramref name="turn"/>. NaN where a step finds no tensor.</summary>
    public double[] Agreements(Mat3 turn)
    {
        // Turning the table turns all tensors alike, so it changes where a fibre points but not how alike two tensors are.
        Mat3 toStep = Math.Cbrt(grid.VoxelVolume) * grid.VoxelToRas.Inverse() * turn;
        var agreements = new double[fibres.Count * Reaches.Length];
        for (int n = 0; n < agreements.Length; n++)
        {
            Fibre fibre = fibres[n / Reaches.Length];
            Vec3 step = Reaches[n % Reaches.Length] * (toStep * fibre.Direction);
            (int i, int j, int k) = grid.Locate(fibre.Voxel);
            (i, j, k) = (i + (int)Math.Round(step.X), j + (int)Math.Round(step.Y), k + (int)Math.Round(step.Z));
            agreements[n] = grid.Contains(i, j, k) && grid.IndexOf(i, j, k) is var voxel && voxel != fibre.Voxel && field[voxel] is { } there
                ? fibre.Anisotropy.AgreementWith(there)
                : double.NaN;
        }

        return agreements;
    }

    /// <summary>Only steps that find a tensor both ways count, or a thin slab would favour whichever table lays its fibres flat.</summary>
    public Advantage Compare(double[] agreements, double[] baseline)
    {
        var byTile = new Dictionary<int, double>();
        double total = 0, held = 0;
        for (int n = 0; n < agreements.Length; n++)
        {
            if (agreements[n] - baseline[n] is var gain and not double.NaN)
            {
                int tile = fibres[n / Reaches.Length].Tile;
                byTile[tile] = byTile.GetValueOrDefault(tile) + gain;
                total += gain;
                held += Math.Abs(agreements[n]);
            }
        }

        return total == 0 ? new(0, 0, 0) : new(total, total / held, total / Math.Sqrt(byTile.Values.Sum(gain => gain * gain)));
    }

    private sealed record Fibre(int Voxel, int Tile, Anisotropy Anisotropy, Vec3 Direction);
}

/// <summary>How much more agreement one table gives than another.</summary>
/// <param name="Share">The total, as a share of the first table's agreement.</param>
/// <param name="Score">The total in standard errors, were each tile as likely to favour either table.</param>
internal sealed record Advantage(double Total, double Share, double Score);
