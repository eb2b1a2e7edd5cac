using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Blockhead.Compute;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.ThreeTissue;

/// <summary>The random side of Metropolis-Hastings for one stream a lane: proposals, verdicts, and a step for each move that adapts to them.</summary>
internal sealed class WideWalk
{
    private readonly AlignedLanes steps = new(SweepStep.Count), accepted = new(SweepStep.Count);
    private Vector512<uint> keys;

    public void SetKey(int lane, uint key) => keys = keys.WithElement(lane, key);

    public void Reset(float step)
    {
        steps.Span.Fill(Of(step));
        accepted.Span.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Bell(int sweep, int move, int slot) => ChainRandom.Bell(keys, ChainRandom.Counter(sweep, move, slot));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Propose(int sweep, int move, int slot = 0) => steps[move] * Bell(sweep, move, slot);

    /// <summary>A mask of the lanes that take the move. A ratio that is NaN is refused.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Accept(int sweep, int move, Lanes logRatio)
    {
        Lanes taken = Vector512.GreaterThan(logRatio, Log(ChainRandom.Uniform(keys, ChainRandom.Counter(sweep, move, ChainRandom.VerdictSlot))));
        accepted[move] += taken & Lanes.One;
        return taken;
    }

    public void Adapt(int moves)
    {
        for (int move = 0; move < moves; move++)
        {
            steps[move] = Min(steps[move] * Exp((accepted[move] * (1f / SweepStep.AdaptEvery) - 0.5f) * SweepStep.AdaptGain), Of(SweepStep.LongestStep));
            accepted[move] = Lanes.Zero;
        }
    }
}
