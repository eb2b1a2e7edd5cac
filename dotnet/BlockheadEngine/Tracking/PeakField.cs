using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Tracking;

/// <summary>The fibre directions that can be followed, between voxels too.</summary>
internal sealed class PeakField
{
    /// <summary>Shares of a strong main peak (the 90th percentile) that a peak needs to be followed, and to start a streamline.</summary>
    private const double FollowShare = 0.2, SeedShare = 0.4;

    /// <summary>A peak more than 35 degrees off the heading is another bundle's.</summary>
    private const double AgreeCosine = 0.819;

    /// <summary>The share of the interpolation weight that must lie on voxels with a peak to follow.</summary>
    private const double LeastSupport = 0.5;

    /// <summary>A seed's peak must recur within 20 degrees in this share of the tissue around it. Peaks of noise do not.</summary>
    private const double CoherentCosine = 0.94, CoherentShare = 0.5;

    private readonly PeaksMap peaks;
    private readonly Mat3 rasToVoxel;
    private readonly double strong;

    // For each voxel of the grid, its row in the peaks, or -1 in air and outside the region.
    private readonly int[] rows;

    public PeakField(PeaksMap peaks, Func<int, bool> isTissue)
    {
        this.peaks = peaks;
        rasToVoxel = Grid.VoxelToRas.Inverse();
        TissueRows = [.. Enumerable.Range(0, peaks.Region.Count).Where(isTissue)];
        strong = Quantile.Of(Array.ConvertAll(TissueRows, row => (float)peaks[row, 0].Length), 0.9);
        rows = [.. Enumerable.Repeat(-1, Grid.VoxelCount)];
        foreach (int row in TissueRows)
        {
            rows[peaks.Region.Voxels[row]] = row;
        }
    }

    public VoxelGrid Grid => peaks.Region.Grid;

    public int[] TissueRows { get; }

    public Vec3 CenterRas(int row) => Grid.CenterRas(peaks.Region.Voxels[row]);

    /// <summary>The unit directions in which streamlines may start from a voxel.</summary>
    public IEnumerable<Vec3> SeedDirections(int row) => Enumerable.Range(0, peaks.MostPeaks).Select(rank => peaks[row, rank])
        .Where(peak => peak.Length > SeedShare * strong).Select(peak => peak.Unit()).Where(direction => IsCoherent(row, direction));

    /// <summary>The trilinear mean of the surrounding voxels' peaks nearest the heading, or zero where too few have one.</summary>
    public Vec3 Direction(Vec3 ras, Vec3 heading)
    {
        Vec3 at = rasToVoxel * (ras - Grid.OriginRas), sum = Vec3.Zero;
        double support = 0;
        for (int corner = 0; corner < 8; corner++)
        {
            int i = (int)Math.Floor(at.X) + (corner & 1), j = (int)Math.Floor(at.Y) + (corner >> 1 & 1), k = (int)Math.Floor(at.Z) + (corner >> 2);
            if (RowAt(i, j, k) is >= 0 and var row && Nearest(row, heading, AgreeCosine) is { } direction)
            {
                double weight = (1 - Math.Abs(at.X - i)) * (1 - Math.Abs(at.Y - j)) * (1 - Math.Abs(at.Z - k));
                sum += weight * direction;
                support += weight;
            }
        }

        return support >= LeastSupport ? sum.Unit() : Vec3.Zero;
    }

    private int RowAt(int i, int j, int k) => Grid.Contains(i, j, k) ? rows[Grid.IndexOf(i, j, k)] : -1;

    private bool IsCoherent(int row, Vec3 direction)
    {
        (int i, int j, int k) = Grid.Locate(peaks.Region.Voxels[row]);
        int tissue = 0, agreeing = 0;
        for (int n = 0; n < 27; n++)
        {
            if (RowAt(i + n % 3 - 1, j + n / 3 % 3 - 1, k + n / 9 - 1) is >= 0 and var other && other != row)
            {
                tissue++;
                agreeing += Nearest(other, direction, CoherentCosine) is null ? 0 : 1;
            }
        }

        return agreeing > 0 && agreeing >= CoherentShare * tissue;
    }

    /// <summary>The voxel's unit peak nearest the heading and turned its way, if any is near enough.</summary>
    private Vec3? Nearest(int row, Vec3 heading, double leastCosine)
    {
        Vec3? nearest = null;
        for (int rank = 0; rank < peaks.MostPeaks && peaks[row, rank].Length > FollowShare * strong; rank++)
        {
            Vec3 direction = peaks[row, rank].Unit();
            double cosine = direction.Dot(heading);
            if (Math.Abs(cosine) > leastCosine)
            {
                (nearest, leastCosine) = (Math.Sign(cosine) * direction, Math.Abs(cosine));
            }
        }

        return nearest;
    }
}
