using Blockhead.Imaging;

namespace Blockhead.Models;

/// <summary><see cref="Guides"/> as a model gets them, with the regions on the scan's grid and the samples in memory.</summary>
internal sealed record ReadGuides(Guides Asked, Region[] Through, Region[] Avoid, (string Name, Image Image)[] Samples)
{
    public IReadOnlyList<LineSource> Tracts => Asked.Tracts;

    /// <summary>A sample changes no prediction, and the regions' files may be gone by the time of a refit.</summary>
    public Guides ForRefit()
    {
        // A repeat scan's grid may differ from this one by rounding.
        static RegionSource Known(Region region) => (same, _) => region with { Grid = same };
        return new() { Atlas = Asked.Atlas, Through = [.. Through.Select(Known)], Avoid = [.. Avoid.Select(Known)], Tracts = Tracts };
    }
}
