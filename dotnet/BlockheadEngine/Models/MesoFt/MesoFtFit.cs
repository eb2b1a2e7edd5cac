using Blockhead.Imaging;

namespace Blockhead.Models.MesoFt;

/// <summary>Segments, some of them joined into tracts, and the volume fractions of each voxel.</summary>
/// <param name="volumes">How many were fitted.</param>
internal sealed class MesoFtFit(FittedSegment[] segments, RegionValues axonal, RegionValues restricted, int volumes) : IFit
{
    public const string AxonalMap = "f_axonal", RestrictedMap = "f_restricted";

    private const string ParallelName = "d_parallel", PerpendicularName = "d_perpendicular";

    /// <summary>A direction, two diffusivities and a weight. The centre only chooses the voxel.</summary>
    private const int PerSegment = 5, PerVoxel = 2;

    /// <summary>Segments within 30° of each other make one peak.</summary>
    private const float SamePeakCosine = 0.866f;

    private readonly ILookup<int, FittedSegment> byRow = segments.ToLookup(segment => segment.Row);

    public IReadOnlyList<FittedSegment> Segments => segments;

    /// <summary>As in any regression, a voxel has no more freedom than it has samples.</summary>
    public long DegreesOfFreedom => byRow.Sum(voxel => (long)Math.Min(PerSegment * voxel.Count() + PerVoxel, volumes));

    /// <summary>False where one shell was fitted, which gives the segments' directions but not their tissue.</summary>
    public bool IsDetermined { get; init; } = true;

    public IReadOnlyList<VoxelMap> Maps =>
    [
        .. Undetermined.Unless(IsDetermined, TissueMaps, keep: [AxonalMap, RestrictedMap]),
        new("segment_count", "Number of segments", Map(voxel => voxel.Count())),
        Peaks().ToMap("Up to three directions of the segments in RAS, scaled by their share of the signal"),
    ];

    public IReadOnlyList<LineSet> LineSets
    {
        get
        {
            FittedSegment[][] tracts = [.. segments.Where(segment => segment.Tract > 0).GroupBy(segment => segment.Tract, (_, tract) => tract.ToArray())];
            ShapeValues Along(string name, Func<FittedSegment, float> value) => new(name, [.. tracts.SelectMany(tract => tract.Prepend(tract[0]).Append(tract[^1])).Select(value)]);
            ShapeValues[] values =
            [
                Along(ParallelName, segment => segment.Parallel),
                Along(PerpendicularName, segment => segment.Perpendicular),
                Along(AxonalMap, segment => axonal.Values[segment.Row]),
                Along(RestrictedMap, segment => restricted.Values[segment.Row]),
                Along("weight", segment => segment.Weight),
            ];
            return [new("tracts", "Segments that are joined end to end", Array.ConvertAll(tracts, Line), IsDetermined ? values : [])];
        }
    }

    public IReadOnlyList<FitFile> Files => [new(SegmentTable.FileName, stream => SegmentTable.Write(stream, Region, segments))];

    public IReadOnlyDictionary<string, string> Choices => new Dictionary<string, string>
    {
        ["segments"] = $"{segments.Length}",
        ["tracts"] = $"{segments.Select(segment => segment.Tract).DefaultIfEmpty().Max()}",
    };

    private Region Region => axonal.Region;

    private VoxelMap[] TissueMaps =>
    [
        new(ParallelName, "Diffusivity along the segments, their weighted mean, mm²/s", WeightedMean(segment => segment.Parallel)),
        new(PerpendicularName, "Extra-axonal diffusivity across the segments, their weighted mean, mm²/s", WeightedMean(segment => segment.Perpendicular)),
        new(AxonalMap, "Intra-axonal volume fraction", axonal),
        new(RestrictedMap, "Volume fraction of water that does not diffuse", restricted),
        new("s0", "Signal without diffusion weighting", Map(voxel => voxel.Sum(segment => segment.Weight))),
    ];

    public RegionValues Predict(GradientTable gradients)
    {
        const float Unit = (float)SegmentSignal.DiffusivityUnit;
        var signal = new SegmentSignal(gradients);
        var predicted = new RegionValues(Region, gradients.Count);
        Span<Lanes> sums = new Lanes[2 * signal.Width], mixed = new Lanes[signal.Width];
        foreach (IGrouping<int, FittedSegment> voxel in byRow)
        {
            sums.Clear();
            float weight = 0;
            foreach (FittedSegment segment in voxel)
            {
                signal.Add(new() { Direction = segment.DirectionRas, Parallel = segment.Parallel / Unit, Perpendicular = segment.Perpendicular / Unit }, segment.Weight, sums, sums);
                weight += segment.Weight;
            }

            for (int n = 0; n < mixed.Length; n++)
            {
                mixed[n] = signal.Mix(sums, weight, new(axonal.Values[voxel.Key], restricted.Values[voxel.Key]), n);
            }

            SegmentSignal.Floats(mixed)[..gradients.Count].CopyTo(predicted[voxel.Key]);
        }

        return predicted;
    }

    /// <summary>The centres, between the two free ports.</summary>
    private Vec3[] Line(FittedSegment[] tract)
    {
        double half = SegmentState.HalfLength * Math.Cbrt(Region.Grid.VoxelVolume);
        return [Vec3.Of(tract[0].CentreRas) - half * Vec3.Of(tract[0].DirectionRas), .. tract.Select(segment => Vec3.Of(segment.CentreRas)), Vec3.Of(tract[^1].CentreRas) + half * Vec3.Of(tract[^1].DirectionRas)];
    }

    private RegionValues Map(Func<IEnumerable<FittedSegment>, float> value) => new(Region, 1, [.. Enumerable.Range(0, Region.Count).Select(row => value(byRow[row]))]);

    private RegionValues WeightedMean(Func<FittedSegment, float> value) =>
        Map(voxel => voxel.Sum(segment => segment.Weight) is > 0 and var total ? voxel.Sum(segment => segment.Weight / total * value(segment)) : 0);

    private PeaksMap Peaks()
    {
        var peaks = new PeaksMap(Region, 3);
        foreach (IGrouping<int, FittedSegment> voxel in byRow)
        {
            double total = voxel.Sum(segment => segment.Weight);
            var groups = new List<Vec3>();
            foreach (FittedSegment segment in voxel.OrderByDescending(segment => segment.Weight))
            {
                Vec3 direction = Vec3.Of(segment.DirectionRas);
                int near = groups.FindIndex(group => Math.Abs(group.Unit().Dot(direction)) > SamePeakCosine);
                if (near < 0)
                {
                    groups.Add(segment.Weight / total * direction);
                }
                else
                {
                    groups[near] += Math.CopySign(segment.Weight / total, groups[near].Dot(direction)) * direction;
                }
            }

            groups.ForEach(group => peaks.Add(voxel.Key, group));
        }

        return peaks;
    }
}
