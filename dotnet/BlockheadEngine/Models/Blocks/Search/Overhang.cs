using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// The cost of a block's reaching beyond the region. No data are there to stop a face, and a block must not claim tissue
/// that was never looked at, or bridge two bundles across it. A corner that sticks out costs little, and half a block a lot.
/// </summary>
/// <param name="Volume">Of the block, in voxels.</param>
/// <param name="Covered">The part of that in the region.</param>
internal readonly record struct Overhang(double Volume, double Covered, double Steepness)
{
    public const double UsualSteepness = 5;

    private const double Floor = 0.1;

    public double Cost => Volume * Share * (Floor + Steepness * Share);

    private double Share => 1 - Covered / Volume;

    /// <param name="coveredSlopes">The derivatives of <see cref="Covered"/> by the block's geometric parameters.</param>
    public void AddTo(NormalEquations equations, Block block, ReadOnlySpan<float> coveredSlopes)
    {
        // Tapering multiplies the volume by sinh(x)/x, whose logarithm has the slope coth x - 1/x.
        double taper = block.Form.TaperY + block.Form.TaperZ, x = taper * block.Size.X / 2, flare = Math.Abs(x) < 1e-3 ? x / 3 : 1 / Math.Tanh(x) - 1 / x;
        Span<double> logVolumeSlopes = stackalloc double[Parameter.GeometryCount], shareSlopes = stackalloc double[Parameter.GeometryCount];
        logVolumeSlopes[Parameter.Shift] = taper;
        logVolumeSlopes[Parameter.Size] = 1 / block.Size.X + flare * taper / 2;
        logVolumeSlopes[Parameter.Size + 1] = 1 / block.Size.Y;
        logVolumeSlopes[Parameter.Size + 2] = 1 / block.Size.Z;
        logVolumeSlopes.Slice(Parameter.Taper, 2).Fill(flare * block.Size.X / 2);
        logVolumeSlopes[Parameter.Roundness] = (Math.PI / 2 - 2) * block.Form.Roundness / block.Form.AreaShare;

        equations.Cost += Cost;
        for (int a = 0; a < coveredSlopes.Length; a++)
        {
            shareSlopes[a] = (Covered * logVolumeSlopes[a] - coveredSlopes[a]) / Volume;
            equations.Descent[a] -= (Cost * logVolumeSlopes[a] + Volume * (Floor + 2 * Steepness * Share) * shareSlopes[a]) / 2;

            // At the usual steepness the data's own curvature dwarfs this.
            for (int b = 0; b <= a && Steepness > UsualSteepness; b++)
            {
                equations.Curvature(a, b) += Volume * Steepness * shareSlopes[a] * shareSlopes[b];
            }
        }
    }
}
