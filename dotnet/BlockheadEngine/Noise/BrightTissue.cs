using Blockhead.Imaging;

namespace Blockhead.Noise;

/// <summary>Where a scan's noise is measured.</summary>
/// <param name="Voxels">The region's that are bright enough.</param>
/// <param name="Holds">Whether a voxel anywhere in the scan is.</param>
internal sealed record BrightTissue(Scan Scan, int[] Voxels, Func<int, bool> Holds)
{
    /// <summary>A patch with fewer of its steps in tissue says too little.</summary>
    private const int FewestSteps = 16;

    /// <summary>At most so many patches of some volumes, spread through the region, and wide enough for noise of this grain.</summary>
    public Patch[] Sample(int most, Grain grain, int[] volumes) =>
    [
        .. Rows.Spread(Voxels, most).Select(center => Patch.Around(Scan.Image, center, grain.PatchSide, volumes, Holds))
            .Where(patch => (patch with { Channels = patch.Channels[..1] }).Rough().Powers().Length >= FewestSteps),
    ];
}
