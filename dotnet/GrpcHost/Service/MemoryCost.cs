using Blockhead.Comparison;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;

namespace Blockhead.Host.Service;

/// <summary>What a request will cost, worked out before the cost is paid.</summary>
internal static class MemoryCost
{
    public const int BytesPerBlock = 320;

    /// <summary>A block's part in one voxel, in the copies that the fascicles' label map makes of it.</summary>
    public const int BytesPerCell = 200;

    /// <summary>A fit's numbers for each voxel, beside its predicted signal.</summary>
    private const int MapColumns = 32;

    private const long CellsOnAnyGrid = 5_000_000, CellsPerVoxel = 16;

    /// <summary>Voxels in a block's bounds that can be ruled out in the time that one cell takes.</summary>
    private const int MissesPerCell = 20;

    public static long OfImage(VoxelGrid grid, long volumes) => sizeof(float) * volumes * grid.VoxelCount;

    public static long OfFit(long voxels, long volumes) => sizeof(float) * voxels * (volumes + MapColumns);

    /// <summary>A map for each fit, and the samples or the prediction of one. A refit holds its own beside both scans' samples.</summary>
    public static long OfComparison(IReadOnlyList<Candidate> fits, bool refits) =>
        fits.Sum(fit => OfImage(fit.Region.Grid, 1)) + fits.Take(1).Sum(fit => (refits ? 4 : 1) * OfFit(fit.Region.Count, fit.Gradients.Count));

    public static long Of(FinishedFit fit) =>
        fit.Maps.Sum(map => sizeof(float) * map.Values.Values.LongLength) + fit.Maps.Select(map => map.Values.Region.Voxels).Distinct().Sum(voxels => sizeof(int) * voxels.LongLength)
        + (fit.Report.Blocks > 0 ? (long)BytesPerBlock * fit.Report.Blocks : OfShapes(fit.Fit));

    /// <summary>A value and an index for each voxel that is not zero.</summary>
    public static long OfSparse(Image image) => (sizeof(float) + sizeof(int)) * image.Volumes.Sum(volume => volume.LongLength - volume.AsSpan().Count(0f));

    /// <summary>The image that a file's header promises, as float32. Zero for a file that no reader would take for an image.</summary>
    public static long Unpacked(string name, byte[] file)
    {
        using var stream = new MemoryStream(file, writable: false);
        try
        {
            return InputFile.Guard(name, () =>
            {
                if (NrrdHeader.Begins(stream))
                {
                    var space = NrrdSpace.Read(new NrrdHeader(stream, name));
                    return OfImage(space.Grid, space.VolumeCount);
                }

                using var source = ByteSource.Detect(stream, name);
                if (ImageFile.IsMrtrix(name))
                {
                    return sizeof(float) * MifReader.SampleCount(source);
                }

                var header = new NiftiHeader(source, []);
                return OfImage(header.Grid, header.VolumeCount);
            });
        }
        catch (BadInputException)
        {
            return 0;
        }
    }

    /// <summary>About how many voxels the blocks cover, each counted once for every block. Refuses a heap that no anatomy has.</summary>
    public static long CheckedCells(IReadOnlyList<Block> blocks, VoxelGrid grid)
    {
        Mat3 toVoxel = grid.VoxelToRas.Inverse();
        double cells = blocks.Sum(block => Cells(block, grid, toVoxel));
        long most = Math.Max(CellsOnAnyGrid, CellsPerVoxel * grid.VoxelCount);
        return cells <= most ? (long)cells : throw CallException.Exhausted(
            $"The {blocks.Count:N0} blocks overlap too much: together they cover about {cells:N0} voxels, and the limit on this grid is {most:N0}. Use fewer or smaller blocks.");
    }

    private static long OfShapes(IFit fit) =>
        fit.LineSets.SelectMany(set => set.Lines).Sum(line => 3 * sizeof(double) * line.LongLength)
        + fit.Surfaces.Sum(surface => sizeof(float) * (surface.PointsRas.LongLength + surface.Triangles.Length + surface.Values.Sum(values => values.Numbers.LongLength)));

    private static double Cells(Block block, VoxelGrid grid, Mat3 toVoxel)
    {
        (Vec3 center, Mat3 axes, Vec3 half) = block.Hull();
        half += block.Form.Softness / 2 * new Vec3(1, 1, 1);
        Vec3 middle = toVoxel * (center - grid.OriginRas);
        Vec3 reach = half.X * (toVoxel * axes.Row0).Abs() + half.Y * (toVoxel * axes.Row1).Abs() + half.Z * (toVoxel * axes.Row2).Abs();
        double Span(int axis, int size) => Math.Max(0, Math.Min(middle[axis] + reach[axis], size - 1) - Math.Max(middle[axis] - reach[axis], 0) + 1);
        double bounds = Span(0, grid.SizeI) * Span(1, grid.SizeJ) * Span(2, grid.SizeK), spacing = Math.Cbrt(grid.VoxelVolume);
        double hull = (2 * half.X + spacing) * (2 * half.Y + spacing) * (2 * half.Z + spacing) / grid.VoxelVolume;
        return Math.Clamp(hull, bounds / MissesPerCell, bounds);
    }
}
