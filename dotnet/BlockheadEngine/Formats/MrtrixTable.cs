using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>MRtrix's gradient table: one row of x, y, z, b for each volume, in RAS.</summary>
internal static class MrtrixTable
{
    public static GradientTable Read(string path, ICollection<string> warnings, bool ignoreNorms = false, FileSource? source = null) =>
        (source ?? FileSource.Disk).Read(path, stream => Read(stream, path, warnings, ignoreNorms, source));

    public static GradientTable Read(Stream stream, string name, ICollection<string> warnings, bool ignoreNorms = false, FileSource? source = null) =>
        FromRows(NumberText.ReadRows(stream, name), name, warnings, ignoreNorms, source);

    public static GradientTable FromRows(double[][] rows, string name, ICollection<string> warnings, bool ignoreNorms, FileSource? source)
    {
        if (Array.FindIndex(rows, row => row.Length != 4) is >= 0 and var odd)
        {
            throw new BadInputException($"{name}: an MRtrix table has 4 numbers in a row (x y z b), but row {odd + 1} has {rows[odd].Length}.");
        }

        // DSI Studio writes b first. Its vectors are in voxel axes, so moving the column would not be enough.
        if (rows.Any(row => row[0] > GradientTable.UnweightedLimit) && rows.All(row => Math.Abs(row[3]) <= 1.01))
        {
            throw new BadInputException($"{name}: the b-values seem to be in the first column. An MRtrix table has rows of x y z b, in world axes.");
        }

        return GradientEntries.ToTable(name, [.. rows.Select(row => row[3])], [.. rows.Select(row => new Vec3(row[0], row[1], row[2]))], ignoreNorms, (source ?? FileSource.Disk).NormRemedy, warnings);
    }

    public static void Write(Stream stream, GradientTable table) =>
        NumberText.WriteRows(stream, table.DirectionsRas.Zip(table.BValues, (direction, b) => direction.ToArray().Append(b)));
}
