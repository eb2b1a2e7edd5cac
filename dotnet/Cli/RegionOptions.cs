using System.CommandLine;
using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Cli;

/// <summary>The options that choose the voxels to fit.</summary>
internal sealed class RegionOptions
{
    private readonly Option<string> mask = new("--mask")
    {
        HelpName = "FILE",
        Description = "Fit where this image is not zero. It may be on any grid. Without --mask or --roi, the scan's foreground is fitted.",
    };

    private readonly Option<int?> label = CommandParts.Number<int>("--label", "N", "Fit where the mask has this value.");
    private readonly Option<string> segment = new("--segment") { HelpName = "NAME", Description = "Fit this segment of a mask that is a 3D Slicer segmentation (.seg.nrrd)." };
    private readonly Option<string> roi = new("--roi") { HelpName = "r0,a0,s0,r1,a1,s1", Description = "Fit the box between two corners, in RAS mm; with --mask, the part of the mask in it." };

    public IEnumerable<Option> All => [mask, label, segment, roi];

    /// <summary>Needs no scan, so it can be called before one is read.</summary>
    public void Check(ParseResult parsed) => _ = parsed.GetValue(roi) is { } corners ? Corners(corners) : default;

    /// <summary>Null where no region is given.</summary>
    public Region? Read(ParseResult parsed, VoxelGrid grid, ICollection<string> warnings)
    {
        if (parsed.GetValue(label) is not null && parsed.GetValue(mask) is null)
        {
            throw new BadInputException("--label chooses a value of the mask, so it needs --mask.");
        }

        if (parsed.GetValue(segment) is not null && (parsed.GetValue(mask) is null || parsed.GetValue(label) is not null))
        {
            throw new BadInputException("--segment chooses a segment of the mask, so it needs --mask, and no --label.");
        }

        Region? box = parsed.GetValue(roi) is { } corners ? Box(grid, corners) : null;
        Region? masked = parsed.GetValue(mask) is { } path ? MaskFile.Read(path, grid, parsed.GetValue(label), parsed.GetValue(segment), warnings) : null;
        return masked is not null && box is not null ? Regions.Intersect(masked, box) : masked ?? box;
    }

    private static Region Box(VoxelGrid grid, string corners)
    {
        (Vec3 first, Vec3 second) = Corners(corners);
        return Regions.FromBox(grid, (first + second) / 2, Mat3.Identity, (second - first).Abs());
    }

    private static (Vec3, Vec3) Corners(string text) => text.Split(',').Select(NumberText.TryParse).ToArray() is [{ } r0, { } a0, { } s0, { } r1, { } a1, { } s1]
        ? (new(r0, a0, s0), new(r1, a1, s1))
        : throw new BadInputException($"--roi must be six numbers, r0,a0,s0,r1,a1,s1, not '{text}'.");
}
