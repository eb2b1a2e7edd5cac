using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Tracking;

namespace Blockhead.Models.Bundles;

/// <summary>The three ways to define a bundle.</summary>
internal static class Definitions
{
    /// <summary>In mm: the distance between seeds, unless that would give more than <see cref="MostSeeds"/>.</summary>
    private const double SeedSpacing = 1;

    private const int MostSeeds = 6000;

    /// <summary>In mm: how far a user's line may reach beyond the ball that holds the scan.</summary>
    private const double Overhang = 50;

    /// <summary>A right bundle runs as the mirror image of its left one does, so that their profiles can be laid side by side.</summary>
    public static Definition OfAtlas(AtlasBundle bundle, Atlas atlas, Placement placement)
    {
        AtlasBundle? left = bundle.Name.Side == Side.Right ? atlas.Bundles.FirstOrDefault(other => other.Name.Side == Side.Left && other.Name.Pair == bundle.Name.Pair) : null;
        Vec3? like = left is null ? null : Mirrored(Definition.Tidied(left.Lines()));
        Vec3[][] lines = Definition.Tidied(bundle.Lines(), like);
        return new(bundle.Name, "atlas", Array.ConvertAll(lines, line => Array.ConvertAll(line, placement.Apply)))
        {
            Course = Course.Of(like ?? Definition.Span(lines), bundle.Name.Side),
            Swells = Array.ConvertAll(lines, line => Array.ConvertAll(line, placement.SwellAt)),
            Lack = "The atlas has no lines for it.",
        };
    }

    public static Definition[] OfFiles(IReadOnlyList<LineSource> sources, VoxelGrid grid, ICollection<string> warnings)
    {
        (Vec3 first, Vec3 last) = (grid.OriginRas, grid.CenterRas(grid.VoxelCount - 1));
        bool IsNear(Vec3 point) => (point - 0.5 * (first + last)).Length < 0.5 * (last - first).Length + Overhang;
        List<Definition> read = [];
        foreach (LineSource source in sources.OrderBy(source => NameOf(source).Side == Side.Right))
        {
            var lines = new LineSample(8 * Definition.MostLines);
            long far = 0;
            source.Read(warnings, line =>
            {
                if (Array.TrueForAll(line, IsNear))
                {
                    lines.Add(line);
                }
                else
                {
                    far++;
                }
            });
            if (far > 0)
            {
                warnings.Add($"{source.Name}: {far:N0} of its streamlines reach far beyond the scan, and are left out. Check that the two belong together.");
            }

            BundleName name = NameOf(source);
            Definition? left = name.Side == Side.Right ? read.Find(other => other.Name.Side == Side.Left && other.Name.Pair == name.Pair) : null;
            read.Add(new(name, "streamlines", Definition.Tidied(lines.Lines, left is null ? null : Mirrored(left.Lines))) { Lack = $"{source.Name} has no streamline of {2 * Definition.Step} mm or more near the scan." });
        }

        return [.. read.OrderBy(definition => definition.Name.Short, StringComparer.OrdinalIgnoreCase)];
    }

    public static BundleName NameOf(LineSource source) => BundleNames.Of(ImageFile.Stem(Path.GetFileName(source.Name)));

    /// <summary>Tracks from a lattice of seeds in the smallest region, and keeps the lines that meet every region and none of those to avoid.</summary>
    public static Definition Through(BundleName name, Region[] through, Region[] avoid, Head head, FibreSpread spread, ParallelOptions parallel)
    {
        VoxelGrid grid = head.Grid;
        int[] voxels = Array.FindAll(through.MinBy(region => region.Count)!.Voxels, voxel => head.RowOf[voxel] >= 0);
        Vec3[] offsets = grid.PartOffsets(axis => Math.Max(1, (int)Math.Round(grid.Spacing[axis] / SeedSpacing)));
        (int, Vec3) Seed(int seed)
        {
            int voxel = voxels[seed / offsets.Length];
            return (head.RowOf[voxel], grid.CenterRas(voxel) + offsets[seed % offsets.Length]);
        }

        (int, Vec3)[] seeds = [.. EvenSpread.Of([.. Enumerable.Range(0, voxels.Length * offsets.Length)], MostSeeds).Select(Seed)];
        IReadOnlyList<Vec3[]> tracked = [.. Tracker.Track(new(spread.Peaks(parallel), _ => true), seeds, parallel).Where(Definition.IsUsable)];
        bool Meets(Vec3[] line, Region region) => line.Any(point => head.VoxelAt(point) is { } voxel && region.Contains(voxel));
        Vec3[][] passing = [.. tracked.Where(line => through.All(region => Meets(line, region)))];
        return new(name, "regions", Definition.Tidied([.. passing.Where(line => !avoid.Any(region => Meets(line, region)))]))
        {
            Lack = voxels.Length == 0 ? "A region to pass through lies outside the tissue."
                : tracked.Count == 0 ? "No fibres could be followed from the smallest region."
                : passing.Length == 0 ? $"None of the {tracked.Count:N0} lines from the smallest region reaches all the others."
                : $"All {passing.Length:N0} lines through the regions meet one that is to be avoided.",
        };
    }

    private static Vec3? Mirrored(Vec3[][] lines) => lines.Length == 0 ? null : Mat3.Diagonal(-1, 1, 1) * Definition.Span(lines);
}
