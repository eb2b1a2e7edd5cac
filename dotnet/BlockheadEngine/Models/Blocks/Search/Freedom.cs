using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>Sets of <see cref="Parameter"/>s, one bit each.</summary>
[Flags]
internal enum Freedom
{
    /// <summary>Faces and roll: everything that leaves the block's signal as it is.</summary>
    Extent = 7 << Parameter.Shift | 1 << Parameter.Turn | 7 << Parameter.Size,

    Direction = 6 << Parameter.Turn,

    Tissue = 7 << Parameter.LogS0,

    /// <summary>Whichever of bend, taper, softness and roundness the block has.</summary>
    Form = 63 << Parameter.Bend,

    All = Extent | Direction | Tissue | Form,
}
