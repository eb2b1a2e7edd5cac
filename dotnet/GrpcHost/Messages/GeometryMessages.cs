using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Host.Messages;

/// <summary>Vectors, grids and gradient tables, to and from their messages.</summary>
internal static class GeometryMessages
{
    public static Wire.Vector ToMessage(this Vec3 vector) => new() { X = vector.X, Y = vector.Y, Z = vector.Z };

    public static Vec3 ToVec3(this Wire.Vector? vector, string name) =>
        vector is null ? throw new BadInputException($"{name} is missing.") : new(vector.X, vector.Y, vector.Z);

    public static Mat3 ToRows(this IList<Wire.Vector> axes, string owner) => axes.Count == 3
        ? new(axes[0].ToVec3(owner), axes[1].ToVec3(owner), axes[2].ToVec3(owner))
        : throw new BadInputException($"{owner} needs 3 axes, not {axes.Count}.");

    public static (Vec3 Center, Mat3 Axes, Vec3 Size) ToBox(this Wire.Box box) => (box.Center.ToVec3("The box's center"), box.Axes.ToRows("The box"), box.Size.ToVec3("The box's size"));

    public static Wire.Grid ToMessage(this VoxelGrid grid) => new()
    {
        Shape = { (uint)grid.SizeI, (uint)grid.SizeJ, (uint)grid.SizeK },
        VoxelToRas = { Enumerable.Range(0, 3).SelectMany(row => grid.VoxelToRas[row].ToArray().Append(grid.OriginRas[row])), 0, 0, 0, 1 },
    };

    /// <summary>The grid of an image with this many volumes, which must be within the engine's limits.</summary>
    public static VoxelGrid ToGrid(this Wire.Grid? message, long volumeCount, string name)
    {
        if (message is not { Shape: [> 0, > 0, > 0] shape, VoxelToRas: [_, _, _, _, _, _, _, _, _, _, _, _, 0, 0, 0, 1] m } || volumeCount == 0)
        {
            throw new BadInputException($"{name}: an image needs three positive sizes, at least one volume, and a 4x4 affine whose last row is 0, 0, 0, 1.");
        }

        try
        {
            ImageLimits.Check(name, shape[0], shape[1], shape[2], volumeCount);
        }
        catch (BadInputException tooLarge)
        {
            throw CallException.Exhausted(tooLarge.Message);
        }

        var linear = new Mat3(new(m[0], m[1], m[2]), new(m[4], m[5], m[6]), new(m[8], m[9], m[10]));
        var grid = new VoxelGrid((int)shape[0], (int)shape[1], (int)shape[2], linear, new(m[3], m[7], m[11]));
        ImageLimits.CheckAffine(name, grid);
        return grid;
    }

    /// <summary>By the rules for a table in a file, so that the host and the command line fit the same numbers.</summary>
    public static GradientTable ToTable(this Wire.GradientTable? message, ICollection<string> warnings)
    {
        const string Name = "The gradient table";
        message ??= new();
        if (message.BValues.Count == 0 || message.BValues.Count != message.DirectionsRas.Count)
        {
            throw new BadInputException($"{Name} has {message.BValues.Count} b-values and {message.DirectionsRas.Count} directions; it needs one of each for every volume.");
        }

        if (message.BValues.Count > ImageLimits.MaxSize)
        {
            throw CallException.Exhausted($"{Name} has {message.BValues.Count:N0} entries, and the limit is {ImageLimits.MaxSize:N0}.");
        }

        return GradientEntries.ToTable(Name, [.. message.BValues], [.. message.DirectionsRas.Select(d => d.ToVec3(Name))], ignoreNorms: false, UploadedFiles.UnitVectors, warnings);
    }
}
