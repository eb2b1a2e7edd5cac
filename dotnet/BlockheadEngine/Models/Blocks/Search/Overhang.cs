namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// The cost of a block's reaching beyond the region. No data are there to stop a face, and a block must not claim tissue
/// that was never looked at, or bridge two bundles across it. A corner that sticks out costs little, and half a block a lot.
/// </summary>
/// <param name="Volume">Of the block, in voxels.</param>
/// <param name="Covered">The part of that in the region.</param>
internal readonly record struct Overhang(double Volume, double Covered)
{
    private const double Steepness = 5;
    private const double Floor = 0.1;

    public double Cost => Volume * Share * (Floor + Steepness * Share);

    public double ByCovered => -Floor - 2 * Steepness * Share;

    public double ByLogVolume => Volume * (Floor + Steepness * Share * (2 - Share));

    private double Share => 1 - Covered / Volume;
}
