using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Fascicles;

namespace Blockhead.Tests;

/// <summary>For fits that a test knows to be of blocks.</summary>
internal static class BlockFits
{
    extension(IFit fit)
    {
        public IReadOnlyList<Block> Blocks => ((BlockFit)fit).Blocks;

        public IReadOnlyList<Fascicle> Fascicles => ((BlockFit)fit).Fascicles;
    }
}
