using Blockhead.Anatomy;
using Blockhead.Imaging;

namespace Blockhead.Models;

/// <summary>Gives voxels of a scan's grid, and may warn.</summary>
internal delegate Region RegionSource(VoxelGrid grid, ICollection<string> warnings);

/// <param name="Name">What warnings call the streamlines. A bundle that they define is named after its stem.</param>
/// <param name="Read">Takes a list for warnings, and hands over the lines in RAS mm one by one, so that a large tractogram need not be held.</param>
internal sealed record LineSource(string Name, Action<ICollection<string>, Action<Vec3[]>> Read);

/// <summary>An image on any grid, to be averaged under this name.</summary>
internal sealed record SampleSource(string Name, Func<Image> Read);

[Flags]
internal enum GuideKinds
{
    None = 0,
    Atlas = 1,
    Regions = 2,
    Tracts = 4,
    Samples = 8,
}

/// <summary>What a user brings beside the scan and its region. Regions and samples are read once the scan's grid is known, and streamlines when a model asks for them.</summary>
internal sealed record Guides
{
    public Atlas? Atlas { get; init; }

    /// <summary>For a model that needs an atlas and was given none. Opening it hashes its files, so a request's checks and its fit share one.</summary>
    public Lazy<Atlas> DefaultAtlas { get; } = new(() => AtlasStore.OfUser.Open(PublishedAtlas.Default));

    /// <summary>A bundle passes through all of these, and through none of <see cref="Avoid"/>.</summary>
    public IReadOnlyList<RegionSource> Through { get; init; } = [];

    public IReadOnlyList<RegionSource> Avoid { get; init; } = [];

    public IReadOnlyList<LineSource> Tracts { get; init; } = [];

    public IReadOnlyList<SampleSource> Samples { get; init; } = [];

    /// <summary>Refuses a bad region or sample before any work.</summary>
    public ReadGuides ReadOn(VoxelGrid grid, ICollection<string> warnings)
    {
        static (string, Image) Loaded(SampleSource sample)
        {
            Image image = sample.Read();
            Regions.OnlyVolume(image, $"The sample '{sample.Name}'", "an image to sample");
            return (sample.Name, image);
        }

        Region[] Read(IEnumerable<RegionSource> sources) => [.. sources.Select(source => source(grid, warnings))];
        return new(this, Read(Through), Read(Avoid), [.. Samples.Select(Loaded)]);
    }

    /// <summary>The first of them that a model does not take, in words; null if it takes all.</summary>
    public string? Beyond(GuideKinds taken) =>
        Atlas is not null && !taken.HasFlag(GuideKinds.Atlas) ? "use an atlas"
        : Through.Count + Avoid.Count > 0 && !taken.HasFlag(GuideKinds.Regions) ? "follow a bundle through regions"
        : Tracts.Count > 0 && !taken.HasFlag(GuideKinds.Tracts) ? "start from blocks or streamlines"
        : Samples.Count > 0 && !taken.HasFlag(GuideKinds.Samples) ? "sample other images"
        : null;
}
