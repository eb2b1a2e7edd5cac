using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Where a NRRD file's voxels are, and which of its axes counts the volumes.</summary>
internal sealed record NrrdSpace(VoxelGrid Grid, int VolumeCount, int VolumeAxis)
{
    public static NrrdSpace Read(NrrdHeader header)
    {
        long dimension = header.Integer("dimension", header.Required("dimension"));
        long[] sizes = [.. NrrdHeader.Words(header.Required("sizes")).Select(word => header.Integer("sizes", word))];
        if (dimension is not (3 or 4) || sizes.Length != dimension)
        {
            throw header.Fault($"the header gives {dimension} dimensions and {sizes.Length} sizes; an image has 3 or 4 of each");
        }

        Mat3 toRas = ToRas(header);
        Vec3?[] steps = header.Vectors("space directions", sizes.Length);
        int[] spatial = [.. Enumerable.Range(0, sizes.Length).Where(axis => steps[axis] is not null)];
        if (spatial is not [var i, var j, var k])
        {
            throw header.Fault($"'space directions' gives {spatial.Length} axes of space instead of 3");
        }

        int volumeAxis = Enumerable.Range(0, 4).Except(spatial).First();
        long volumes = sizes.Length == 4 ? sizes[volumeAxis] : 1;
        ImageLimits.Check(header.Name, sizes[i], sizes[j], sizes[k], volumes);

        Vec3 origin = header["space origin"] is null ? Vec3.Zero : header.Vectors("space origin", 1)[0] ?? Vec3.Zero;
        Mat3 toRasMillimetres = toRas * Units(header);
        var grid = new VoxelGrid(
            (int)sizes[i], (int)sizes[j], (int)sizes[k], toRasMillimetres * Mat3.FromColumns(steps[i]!.Value, steps[j]!.Value, steps[k]!.Value), toRasMillimetres * origin);
        ImageLimits.CheckAffine(header.Name, grid);
        return new(grid, (int)volumes, volumeAxis);
    }

    /// <summary>Turns a gradient as written into RAS. The listed vectors are the frame's columns; the voxel axes play no part.</summary>
    public static Mat3 MeasurementToRas(NrrdHeader header)
    {
        if (header["measurement frame"] is null)
        {
            return ToRas(header);
        }

        Vec3[] columns = [.. header.Vectors("measurement frame", 3).Select(column => (column ?? Vec3.Zero).Unit())];
        var frame = Mat3.FromColumns(columns[0], columns[1], columns[2]);
        return Math.Abs(frame.Determinant) > 0.99 ? ToRas(header) * frame : throw header.Fault("the measurement frame's axes are not at right angles");
    }

    private static Mat3 ToRas(NrrdHeader header) => header["space"]?.ToLowerInvariant().Replace(' ', '-') switch
    {
        "right-anterior-superior" or "ras" => Mat3.Identity,
        "left-anterior-superior" or "las" => Mat3.Diagonal(-1, 1, 1),
        "left-posterior-superior" or "lps" => Mat3.Diagonal(-1, -1, 1),
        null => throw header.Fault("the header has no 'space' field, so it does not say which side is left"),
        var other => throw header.Fault($"the space {NumberText.Quote(other)} is not RAS, LAS or LPS, so it does not say which side is left"),
    };

    private static Mat3 Units(NrrdHeader header)
    {
        double[] millimetres = [.. NrrdHeader.Words(header["space units"] ?? "mm mm mm").Select(unit => unit.Trim('"').ToLowerInvariant() switch
        {
            "mm" or "" or "???" or "millimeter" or "millimeters" => 1,
            "cm" => 10,
            "m" => 1000,
            "um" or "µm" or "micron" or "microns" => 0.001,
            var other => throw header.Fault($"the space unit {NumberText.Quote(other)} is not mm, cm, m or um"),
        })];
        return millimetres is [var x, var y, var z] ? Mat3.Diagonal(x, y, z) : throw header.Fault("'space units' must have 3 entries");
    }
}
