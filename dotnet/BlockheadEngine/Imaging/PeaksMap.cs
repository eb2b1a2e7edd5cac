namespace Blockhead.Imaging;

/// <summary>Fibre directions in MRtrix's layout: three columns a fibre, in RAS, as long as the fibre is strong, largest first, and NaN where absent.</summary>
internal sealed class PeaksMap
{
    public const string Name = "peaks";

    private readonly RegionValues values;

    public PeaksMap(Region region, int mostPeaks)
    {
        values = new(region, 3 * mostPeaks);
        Array.Fill(values.Values, float.NaN);
    }

    public Region Region => values.Region;

    public int MostPeaks => values.Width / 3;

    /// <summary>Zero where the voxel has no such peak.</summary>
    public Vec3 this[int row, int rank] => values[row][(3 * rank)..] is var peak && float.IsNaN(peak[0]) ? Vec3.Zero : new(peak[0], peak[1], peak[2]);

    /// <summary>Puts a peak in its place by length; the smallest drops out of a full voxel. Threads may add to different rows at once.</summary>
    public void Add(int row, Vec3 peak)
    {
        double length = peak.Length;
        for (int rank = 0; rank < MostPeaks && double.IsFinite(length); rank++)
        {
            if (length > this[row, rank].Length)
            {
                Span<float> rest = values[row][(3 * rank)..];
                rest[..^3].CopyTo(rest[3..]);
                (rest[0], rest[1], rest[2]) = ((float)peak.X, (float)peak.Y, (float)peak.Z);
                return;
            }
        }
    }

    public VoxelMap ToMap(string description) => new(Name, description, values, float.NaN);
}
