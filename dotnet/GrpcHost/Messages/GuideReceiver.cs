using Blockhead.Anatomy;
using Blockhead.Fitting;
using Blockhead.Host.Service;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Host.Messages;

/// <summary>A fit's guides, from its call's messages and the host's masks. Those stay borrowed until this is disposed of.</summary>
internal sealed class GuideReceiver(Store<Image> masks, Capacity.Lease room) : IDisposable
{
    /// <summary>Stands in a report for what came with the call, and so cannot be found again.</summary>
    private const string Uploaded = "(uploaded)";

    private const int MostSets = 1000;

    private readonly FileReceiver atlasFiles = new(room);
    private readonly OrderedDictionary<string, List<Vec3[]>> tracts = [];
    private readonly List<Capacity.Lease> borrowed = [];

    /// <summary>False for a message of another kind.</summary>
    public bool Add(Wire.FitRequest request)
    {
        if (request.AtlasFile is { } piece)
        {
            atlasFiles.Add(piece);
        }
        else if (request.Tracts is { } batch)
        {
            tracts.TryAdd(batch.Name, []);
            (tracts.Count <= MostSets ? tracts[batch.Name] : throw CallException.Exhausted($"A call may bring {MostSets} sets of streamlines.")).AddBatch(batch, room);
        }

        return request.AtlasFile is not null || request.Tracts is not null;
    }

    /// <summary>The request with the guides, and with what its report can say of them.</summary>
    public FitRequest Finish(FitRequest request, Wire.FitSettings asked)
    {
        bool define = GuideInputs.Define(ModelCatalog.Find(request.Model));
        string Title(string name) => !define ? "The streamlines to start from" : name is "" ? "streamlines" : BundleNames.Of(name).Short;
        Dictionary<string, byte[]> files = atlasFiles.Finish();
        var guides = new Guides
        {
            Atlas = files.Count > 0 ? Atlas.Read(asked.Atlas is "" ? "uploaded" : asked.Atlas, [.. files.Keys], new UploadedFiles(files)) : asked.Atlas is "" ? null : AtlasStore.OfUser.Open(asked.Atlas),
            Through = [.. asked.Through.Select(RegionOf)],
            Avoid = [.. asked.Avoid.Select(RegionOf)],
            Tracts = [.. tracts.Where(set => set.Key is not "" || set.Value.Count > 0).Select(set => SourceOf(Title(set.Key), set.Value))],
            Samples = [.. asked.Samples.Select(sample => SourceOf(sample.Name, Borrow(sample.MaskId)))],
        };
        KeyValuePair<string, string>[] inputs =
        [
            .. GuideInputs.Numbered(GuideInputs.AtlasKey, guides.Atlas is not { Name: var name } ? [] : [files.Count > 0 ? $"{name} {Uploaded}" : name]),
            .. GuideInputs.Numbered(GuideInputs.Through, asked.Through.Select(TextOf)),
            .. GuideInputs.Numbered(GuideInputs.Avoid, asked.Avoid.Select(TextOf)),
            .. GuideInputs.Numbered(GuideInputs.Tracts, guides.Tracts.Where(_ => define).Select(set => $"{set.Name} {Uploaded}")),
            .. GuideInputs.Numbered(GuideInputs.Sample, asked.Samples.Select(sample => $"{sample.Name}={Uploaded}")),
        ];
        return request with { Guides = guides, Inputs = inputs.ToDictionary() };
    }

    public void Dispose() => borrowed.ForEach(lease => lease.Dispose());

    // These two are static so that what a finished fit keeps does not lead back to the masks.
    private static LineSource SourceOf(string name, List<Vec3[]> lines) => new(name, (_, take) => lines.ForEach(take));

    private static SampleSource SourceOf(string name, Image image) => new(name, () => image);

    /// <summary>As the command line takes it, where it can.</summary>
    private static string TextOf(Wire.Waypoint waypoint) => waypoint switch
    {
        { Ball: { } ball } => string.Join(',', ball.Center.X, ball.Center.Y, ball.Center.Z, ball.Radius),
        { Box: { } box } when box.ToBox() is var (center, axes, size) && axes == Mat3.Identity => string.Join(',', (center - size / 2).ToArray().Concat((center + size / 2).ToArray())),
        _ => Uploaded,
    };

    private RegionSource RegionOf(Wire.Waypoint waypoint)
    {
        switch (waypoint.ShapeCase)
        {
            case Wire.Waypoint.ShapeOneofCase.MaskId:
                Image mask = Borrow(waypoint.MaskId);
                return (grid, warnings) => Regions.FromMask(grid, mask, name: "A mask to pass through or avoid", warnings: warnings);
            case Wire.Waypoint.ShapeOneofCase.Ball:
                Vec3 middle = waypoint.Ball.Center.ToVec3("The ball's center");
                Regions.CheckBall(middle, waypoint.Ball.Radius);
                return (grid, _) => Regions.FromBall(grid, middle, waypoint.Ball.Radius);
            case Wire.Waypoint.ShapeOneofCase.Box:
                (Vec3 center, Mat3 axes, Vec3 size) = waypoint.Box.ToBox();
                return (grid, _) => Regions.FromBox(grid, center, axes, size);
            default:
                throw new BadInputException("A region to pass through or avoid must be a mask, a ball or a box.");
        }
    }

    private Image Borrow(string id)
    {
        borrowed.Add(masks.Borrow(id, out Image image));
        return image;
    }
}
