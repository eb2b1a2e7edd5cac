using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>FSL's <c>.bval</c> and <c>.bvec</c>. The vectors are along the voxel axes, with the first reversed where those are right-handed.</summary>
internal static class FslTable
{
    public static GradientTable Read(string bvalPath, string bvecPath, VoxelGrid grid, ICollection<string> warnings, bool ignoreNorms = false, FileSource? source = null)
    {
        source ??= FileSource.Disk;
        double[][] bRows = source.Read(bvalPath, stream => NumberText.ReadRows(stream, bvalPath));
        double[][] rows = source.Read(bvecPath, stream => NumberText.ReadRows(stream, bvecPath));
        if (bRows.Length > 1 && bRows.Any(row => row.Length > 1))
        {
            throw new BadInputException($"{bvalPath}: b-values must be one row or one column, but this file has {Shape(bRows)}.");
        }

        double[] bValues = [.. bRows.SelectMany(row => row)];
        Vec3[] vectors =
            rows is [var x, var y, var z] && x.Length == y.Length && x.Length == z.Length ? [.. x.Select((_, i) => new Vec3(x[i], y[i], z[i]))]
            : rows.All(row => row.Length == 3) ? [.. rows.Select(row => new Vec3(row[0], row[1], row[2]))]
            : throw new BadInputException($"{bvecPath}: gradient vectors must be three rows or three columns, but this file has {Shape(rows)}.");
        if (vectors.Length != bValues.Length)
        {
            throw new BadInputException($"{bvalPath} has {bValues.Length} b-values but {bvecPath} has {vectors.Length} vectors.");
        }

        Mat3 toRas = ToRas(grid);
        return GradientEntries.ToTable($"{bvalPath} and {bvecPath}", bValues, [.. vectors.Select(vector => toRas * vector)], ignoreNorms, source.NormRemedy, warnings);
    }

    public static void WriteBval(Stream stream, GradientTable table) => NumberText.WriteRows(stream, [table.BValues]);

    public static void WriteBvec(Stream stream, GradientTable table, VoxelGrid grid)
    {
        Mat3 fromRas = ToRas(grid).Transposed();
        NumberText.WriteRows(stream, Enumerable.Range(0, 3).Select(axis => table.DirectionsRas.Select(fromRas[axis].Dot)));
    }

    private static Mat3 ToRas(VoxelGrid grid) => Orientation.Of(grid.VoxelToRas) * Mat3.Diagonal(grid.VoxelToRas.Determinant > 0 ? -1 : 1, 1, 1);

    private static string Shape(double[][] rows) =>
        $"{rows.Length} row{(rows.Length == 1 ? "" : "s")} of {string.Join(" or ", rows.Select(row => row.Length).Distinct().Take(3))} numbers";
}
