namespace Blockhead.Models.Sticks;

internal enum Selector
{
    Odf,
    Bic,
    FTest,
}

internal enum SticksStart
{
    DeconvolutionAndSplit,
    Deconvolution,
    Random,
}

/// <param name="Fibres">The number of sticks in every voxel, or null to let the selector choose.</param>
/// <param name="Restarts">Further runs from random starts.</param>
internal sealed record SticksSettings(Selector Selector = Selector.Odf, int? Fibres = null, SticksStart Start = SticksStart.DeconvolutionAndSplit, int Restarts = 0, bool Refine = true);
