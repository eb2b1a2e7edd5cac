using System.CommandLine;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Cli;

/// <summary>The options that choose the voxels to fit.</summary>
internal sealed class RegionOptions
{
    private readonly Option<string> mask = new("--mask")
    {
        HelpName = "FILE",
        Description = "Fit where this image is not zero. It may be on any grid. Without --mask or --roi, the brain is fitted, or else the scan's foreground.",
    };

    private readonly Option<int?> label = CommandParts.Number<int>("--label", "N", "Fit where the mask has this value.");
    private readonly Option<string> segment = new("--segment") { HelpName = "NAME", Description = "Fit this segment of a mask that is a 3D Slicer segmentation (.seg.nrrd)." };
    private readonly Option<string> roi = new("--roi") { HelpName = "r0,a0,s0,r1,a1,s1", Description = "Fit the box between two corners, in RAS mm; with --mask, the part of the mask in it." };

    public IEnumerable<Option> All => [mask, label, segment, roi];

    public RegionSource? Mask(ParseResult parsed)
    {
        if (parsed.GetValue(label) is not null && parsed.GetValue(mask) is null)
        {
            throw new BadInputException("--label chooses a value of the mask, so it needs --mask.");
        }

        if (parsed.GetValue(segment) is not null && (parsed.GetValue(mask) is null || parsed.GetValue(label) is not null))
        {
            throw new BadInputException("--segment chooses a segment of the mask, so it needs --mask, and no --label.");
        }

        return parsed.GetValue(mask) is { } path ? (grid, warnings) => MaskFile.Read(path, grid, parsed.GetValue(label), parsed.GetValue(segment), warnings) : null;
    }

    public (Vec3 Center, Mat3 Axes, Vec3 Size)? Box(ParseResult parsed) => parsed.GetValue(roi)?.Split(',').Select(NumberText.TryParse).ToArray() switch
    {
        null => null,
        [{ } r0, { } a0, { } s0, { } r1, { } a1, { } s1] => Regions.BoxBetween(new(r0, a0, s0), new(r1, a1, s1)),
        _ => throw new BadInputException($"--roi must be six numbers, r0,a0,s0,r1,a1,s1, not '{parsed.GetValue(roi)}'."),
    };
}
