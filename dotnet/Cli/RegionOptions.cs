using System.CommandLine;
using System.Globalization;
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

    private readonly Option<string> label = new("--label") { HelpName = "N,N...", Description = "Fit where the mask has any of these values." };
    private readonly Option<string> segment = new("--segment") { HelpName = "NAME", Description = "Fit this segment of a mask that is a 3D Slicer segmentation (.seg.nrrd)." };
    private readonly Option<string> roi = new("--roi") { HelpName = "r0,a0,s0,r1,a1,s1|FILE", Description = "Fit the box between two corners in RAS mm, or one that 3D Slicer saved (.mrk.json); with --mask, the part of the mask in it." };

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

        int[]? labels = parsed.GetValue(label)?.Split(',').Select(word => int.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out int value)
            ? value
            : throw new BadInputException($"--label must be a whole number, or several between commas, not '{parsed.GetValue(label)}'.")).ToArray();
        return parsed.GetValue(mask) is { } path ? (grid, warnings) => MaskFile.Read(path, grid, labels, parsed.GetValue(segment), warnings) : null;
    }

    public (Vec3 Center, Mat3 Axes, Vec3 Size)? Box(ParseResult parsed) => parsed.GetValue(roi)?.Split(',').Select(NumberText.TryParse).ToArray() switch
    {
        null => null,
        [{ } r0, { } a0, { } s0, { } r1, { } a1, { } s1] => Regions.BoxBetween(new(r0, a0, s0), new(r1, a1, s1)),
        _ when MarkupsFile.IsNamedAsOne(parsed.GetValue(roi)!) => MarkupsFile.ReadBox(parsed.GetValue(roi)!),
        _ => throw new BadInputException($"--roi must be six numbers, r0,a0,s0,r1,a1,s1, or a .mrk.json file, not '{parsed.GetValue(roi)}'."),
    };
}
