using System.Runtime.Intrinsics;
using Blockhead.Compute;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.ThreeTissue;

/// <summary>Runs one chain of one tile in each lane, so without sharing a lane is a voxel. One thread uses it, for one scheme.</summary>
internal sealed class WideSampler(ChainScheme scheme) : ITissueSampler
{
    private const int SignalBits = (1 << Draw.CsfSignal) | (1 << Draw.GreySignal) | (1 << Draw.WhiteSignal);

    private readonly AlignedLanes scratch = new(2 * scheme.Volumes.Length), draw = new(Draw.Width);
    private readonly List<WideVoxel> voxels = [];
    private readonly WideWalk walk = new();

    // Between moves these are equal, so a move touches only what it changes.
    private WideTissues tissues, trial;
    private int size;

    /// <summary>The fewest tiles whose chains leave no lane idle.</summary>
    public static int TilesPerBatch(int chains) => Lanes.Count / Math.Min(chains & -chains, Lanes.Count);

    public bool Sample(ChainPlan plan, ChainBatch batch, float[] draws, CancellationToken stop)
    {
        ChainSchedule schedule = plan.Schedule;
        for (int first = 0; first < batch.TileCount * schedule.Chains; first += Lanes.Count)
        {
            Load(plan, batch, first);
            Start(plan.Priors);
            for (int sweep = 0; sweep < schedule.Sweeps; sweep++)
            {
                if (stop.IsCancellationRequested)
                {
                    return false;
                }

                Sweep(plan, sweep);
                int sampled = sweep + 1 - schedule.BurnIn;
                if (sampled <= 0 && (sweep + 1) % SweepStep.AdaptEvery == 0)
                {
                    Adapt(schedule.MovesIn(sweep));
                }
                else if (sampled > 0 && sampled % schedule.Thinning == 0)
                {
                    Store(schedule, batch, first, sampled / schedule.Thinning - 1, draws);
                }
            }
        }

        return true;
    }

    private void Load(ChainPlan plan, ChainBatch batch, int first)
    {
        (int Start, int Size, int Chain)[] lanes = [.. Enumerable.Range(first, Lanes.Count).Select(unit =>
        {
            (int tile, int chain) = Math.DivRem(Math.Min(unit, batch.TileCount * plan.Schedule.Chains - 1), plan.Schedule.Chains);
            return (batch.TileStarts[tile], batch.TileStarts[tile + 1] - batch.TileStarts[tile], chain);
        })];
        size = lanes.Max(lane => lane.Size);
        while (voxels.Count < size)
        {
            voxels.Add(new(scheme, scratch));
        }

        for (int lane = 0; lane < lanes.Length; lane++)
        {
            (int start, int members, int chain) = lanes[lane];
            walk.SetKey(lane, ChainRandom.Key(plan.Seed, batch.Voxels[start], chain));
            for (int member = 0; member < size; member++)
            {
                int row = start + Math.Min(member, members - 1);
                voxels[member].Load(lane, batch, row, ChainRandom.Key(plan.Seed, batch.Voxels[row], chain), member < members);
            }
        }
    }

    /// <summary>Chains start as far apart as the priors are wide, or R-hat would flatter them. The signals move together, which keeps their constraints.</summary>
    private void Start(TissuePriors priors)
    {
        walk.Reset(SweepStep.FirstSharedStep);
        for (int p = 0; p < Draw.SharedCount; p++)
        {
            int source = Math.Max(p, Draw.WhiteSignal);
            tissues[p] = Exp(walk.Bell(-1, source, 0) * (1 / MathF.Sqrt(priors.Shapes[source]))) * priors.Means[p];
        }

        tissues[Draw.Excess] = Max(tissues[Draw.Excess], TissuePriors.LeastExcess);
        trial = tissues;
        for (int member = 0; member < size; member++)
        {
            voxels[member].Start(tissues);
        }
    }

    private void Sweep(ChainPlan plan, int sweep)
    {
        int moves = plan.Schedule.MovesIn(sweep);
        for (int member = 0; member < size; member++)
        {
            WideVoxel voxel = voxels[member];
            voxel.Turn(sweep, tissues);
            if (moves > SweepStep.Grey)
            {
                voxel.Shift(sweep, SweepStep.Csf, tissues);
                voxel.Shift(sweep, SweepStep.Grey, tissues);
            }

            if (moves > SweepStep.Noise)
            {
                voxel.Rescale(sweep, tissues);
            }
        }

        for (int move = SweepStep.Plain; move < moves; move++)
        {
            ChangeTissues(plan, sweep, move);
        }
    }

    private void ChangeTissues(ChainPlan plan, int sweep, int move)
    {
        TissuePriors priors = plan.Priors;
        int changed = (move - SweepStep.Plain) % Draw.SharedCount;
        bool trades = move >= SweepStep.Trade, newFibre = changed == Draw.Excess, sameSignal = trades && !plan.Shared && changed <= Draw.WhiteSignal;
        Lanes step = walk.Propose(sweep, move);
        trial[changed] *= Exp(step);
        int touched = (1 << changed) | (trades && !plan.Shared ? SignalBits : 0);

        // In the logarithm of x, a Gamma prior's log density is shape (ln x - x / mean).
        Lanes logRatio = step * priors.Shapes[changed] + (trades ? Trade(plan) : Lanes.Zero);
        for (int rest = touched; rest != 0; rest &= rest - 1)
        {
            int p = int.TrailingZeroCount(rest);
            logRatio -= (trial[p] - tissues[p]) * (priors.Shapes[p] / priors.Means[p]);
        }

        for (int member = 0; member < size; member++)
        {
            if (!trades)
            {
                voxels[member].KeepFractions();
            }

            if (sameSignal)
            {
                voxels[member].KeepLoss();
            }
            else
            {
                logRatio += voxels[member].TryTissues(trial, newFibre);
            }
        }

        Lanes room = Min(trial[Draw.CsfSignal] * priors.GreyLimit - trial[Draw.GreySignal], trial[Draw.GreySignal] * priors.WhiteLimit - trial[Draw.WhiteSignal]);
        room = IfGreater(Lanes.Zero, Min(trial[Draw.Excess] - TissuePriors.LeastExcess, trial[Draw.GreyDiffusivity] - TissuePriors.LeastGreyDiffusivity), Lanes.Zero, room);
        Lanes taken = walk.Accept(sweep, move, IfGreater(room, Lanes.Zero, logRatio, Of(float.NegativeInfinity)));
        for (int rest = touched; rest != 0; rest &= rest - 1)
        {
            int p = int.TrailingZeroCount(rest);
            trial[p] = tissues[p] = Vector512.ConditionalSelect(taken, trial[p], tissues[p]);
        }

        for (int member = 0; member < size; member++)
        {
            voxels[member].TakeTrial(taken, newFibre);
        }
    }

    /// <summary>Moves the fractions against the change of tissue, and returns what that adds to the log ratio.</summary>
    private Lanes Trade(ChainPlan plan)
    {
        var trade = new WideTrade(tissues, trial, scheme.MainB, plan.Shared);
        Lanes logRatio = Lanes.Zero, total = Lanes.One;
        for (int member = 0; member < size; member++)
        {
            logRatio += voxels[member].TryTrade(trade, out total);
        }

        if (plan.Shared)
        {
            return logRatio;
        }

        // A lone voxel's signals take up what its fractions added up to. That scale has the Jacobian total^-3.
        float power = -3;
        for (int p = 0; p <= Draw.WhiteSignal; p++)
        {
            trial[p] *= total;
            power += plan.Priors.Shapes[p];
        }

        return MulAdd(Log(total), Of(power), logRatio);
    }

    private void Adapt(int moves)
    {
        for (int member = 0; member < size; member++)
        {
            voxels[member].Walk.Adapt(Math.Min(moves, SweepStep.Plain));
        }

        if (moves > SweepStep.Plain)
        {
            walk.Adapt(moves);
        }
    }

    private void Store(ChainSchedule schedule, ChainBatch batch, int first, int index, float[] draws)
    {
        ((ReadOnlySpan<Lanes>)tissues).CopyTo(draw.Span);
        for (int member = 0; member < size; member++)
        {
            voxels[member].Write(draw.Span);
            for (int lane = 0; lane < Math.Min(Lanes.Count, batch.TileCount * schedule.Chains - first); lane++)
            {
                (int tile, int chain) = Math.DivRem(first + lane, schedule.Chains);
                int row = batch.TileStarts[tile] + member;
                if (row < batch.TileStarts[tile + 1])
                {
                    LaneRows.Store(draw.Span, lane, draws.AsSpan(row * schedule.FloatsPerVoxel + (chain * schedule.Draws + index) * Draw.Width, Draw.Width));
                }
            }
        }
    }
}
