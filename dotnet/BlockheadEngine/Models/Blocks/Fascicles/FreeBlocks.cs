namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>Says which blocks have no owner, and remembers what it said. A route that was found ahead of its turn stands if all that is still true.</summary>
internal sealed class FreeBlocks(Route?[] owners)
{
    private readonly HashSet<int> reported = [];

    public bool StillHold => reported.All(block => owners[block] is null);

    public bool IsFree(int block)
    {
        if (owners[block] is null)
        {
            reported.Add(block);
        }

        return owners[block] is null;
    }
}
