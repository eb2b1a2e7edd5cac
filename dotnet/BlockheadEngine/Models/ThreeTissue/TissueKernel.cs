using ILGPU;

namespace Blockhead.Models.ThreeTissue;

/// <summary>Takes one chain of one voxel through some moves.</summary>
internal static class TissueKernel
{
    /// <summary>The two stages of a move, as bits.</summary>
    public const int Propose = 1, Decide = 2;

    public static void Advance(Index1D thread, Arguments a)
    {
        var chain = new GpuChain(a.Chains, thread);
        ChainStep step = a.First;
        for (int n = 0; n < a.Moves; n++)
        {
            if ((a.Stages & Propose) != 0)
            {
                chain.Propose(step);
            }

            ChainStep next = step.Next(a.Chains.Schedule);
            if ((a.Stages & Decide) != 0)
            {
                chain.Decide(step);
                if (next.SweepStep == 0)
                {
                    chain.Store(step.Sweep);
                }
            }

            step = next;
        }
    }

    public readonly record struct Arguments(GpuChains Chains, ChainStep First, int Moves, int Stages);
}
