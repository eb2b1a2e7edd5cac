using System.Diagnostics;

namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// Finds the blocks. The price of a block starts high and falls to its lowest, so that large blocks take their places,
/// and are merged and reshaped, before small ones can patch their faults. The model is whole after every wave of moves.
/// </summary>
internal sealed class FastSearch
{
    private const double Cooling = 0.6;

    // While blocks are dear, a parameter of form costs as much as one of a cuboid's twelve.
    private const double FormShare = 0.08;
    private const double SteepnessPerPrice = 0.01;
    private const double Overshoot = 1.15;

    // At the budget, blocks are on offer at this share of the weakest one's worth.
    private const double Undercut = 0.45;

    // A round is quiet when it gains less than this share of the whole model's price.
    private const double Quiet = 0.05;
    private const int MostRoundsAtFinalPrice = 30;

    private readonly CurrentModel model;
    private readonly TrialRunner runner;
    private readonly Agenda agenda;
    private readonly FitControl control;
    private readonly int maxBlocks;
    private readonly bool cuboids;
    private readonly Stopwatch sinceReport = Stopwatch.StartNew();
    private (double Aicc, Block[] Blocks, Gain Gain)? best;
    private string stage = "growing";
    private double? price;

    public FastSearch(Canvas canvas, IReadOnlyList<Block> initial, int maxBlocks, bool cuboids, FitControl control)
    {
        (Canvas, this.maxBlocks, this.cuboids, this.control) = (canvas, maxBlocks, cuboids, control);
        model = new(canvas);
        runner = new(model, control) { Changed = () => Report(force: false) };
        agenda = new(model, runner, control.Seed);
        StartFrom(initial, canvas.Gain);
        RememberIfBest();
    }

    public Canvas Canvas { get; }

    public int BlockCount => model.Members.Count;

    /// <summary>Whether reaching beyond the region is dear for as long as blocks are.</summary>
    public bool KeepsInside { get; set; }

    /// <summary>What the search lowers: -2 log L, and the blocks at their lowest price.</summary>
    public double Merit => Canvas.Deviance + Blocks().Sum(block => Lowest.Of(block));

    private Prices Lowest => Prices.Lowest(model.ParameterCount, Canvas.SampleCount, Canvas.Redundancy, cuboids);

    private double LowestPrice => Lowest.PerBlock;

    private bool Stopped => control.Stop.IsCancellationRequested;

    public Block[] Blocks() => model.Blocks();

    /// <summary>Searches, whatever the budget, until nothing pays or there are this many blocks. True in the first case.</summary>
    public bool Pilot(int blocks) => Anneal(int.MaxValue, blocks);

    public void Run() => Anneal(maxBlocks, int.MaxValue);

    /// <summary>Takes the best model within the budget, refines it with exact overlap, and returns its blocks, most important first.</summary>
    public IReadOnlyList<Block> Finish()
    {
        (stage, Canvas.OverhangSteepness) = ("polishing", Overhang.UsualSteepness);
        Trim(maxBlocks, Lowest);
        if (best is { } earlier && earlier.Aicc < model.ChargedAicc - LowestPrice)
        {
            StartFrom(earlier.Blocks, earlier.Gain);
        }

        DrawExactly();
        Polish();
        return Rank();
    }

    /// <summary>The blocks just as they are, most important first.</summary>
    public IReadOnlyList<Block> Ranked()
    {
        DrawExactly();
        return Rank();
    }

    private void DrawExactly()
    {
        Canvas.Repaint(Blocks(), exact: true, control.Parallel);
        model.RefreshAll(control.Parallel);
    }

    private IReadOnlyList<Block> Rank()
    {
        model.RefreshAll(control.Parallel, steps: 4);
        return Ranking.Of(Canvas, Blocks(), Worths(), Canvas.Redundancy * Prices.AiccPerParameter(model.ParameterCount, Canvas.SampleCount));
    }

    private void StartFrom(IReadOnlyList<Block> blocks, Gain gain)
    {
        Canvas.SetGain(gain);
        model.Force([.. model.Members.Select(Edit.Deleting), .. blocks.Select(Edit.Adding)]);
        model.RefreshAll(control.Parallel, steps: 4);
    }

    private bool Anneal(int budget, int pauseAt)
    {
        // Some room above the budget lets a better block come in before a worse one goes.
        runner.Capacity = (int)Math.Min(int.MaxValue, Overshoot * budget + 1);
        price ??= OpeningPrice();
        for (int quiet = 0, settled = 0; !Stopped && BlockCount < pauseAt;)
        {
            double now = price.Value, bestBefore = best?.Aicc ?? double.PositiveInfinity;
            bool cheapest = now <= 1.02 * LowestPrice;

            // A budget limits blocks, not parameters, so under one a form costs only what it must.
            Prices prices = Lowest.Raised(now, budget < int.MaxValue && !model.IsSmall ? 0 : FormShare);
            Canvas.OverhangSteepness = Math.Max(Overhang.UsualSteepness, KeepsInside ? SteepnessPerPrice * now : 0);
            double profit = Round(prices, seeds: cheapest ? int.MaxValue : 4 + BlockCount);
            bool full = BlockCount >= budget;
            Trim(budget, prices);
            RememberIfBest();
            Report(force: true);

            // At the budget, what a round gains may be trimmed away again.
            bool final = cheapest || full;
            double progress = full ? bestBefore - best!.Value.Aicc : profit;
            quiet = final && progress <= Quiet / model.Thoroughness * Math.Max(Blocks().Sum(block => prices.Of(block)), 4 * now) ? quiet + 1 : 0;
            if (quiet >= (model.IsSmall ? 4 : full ? 2 : 1) || (final && ++settled >= MostRoundsAtFinalPrice))
            {
                return true;
            }

            price = Math.Max(LowestPrice, full ? Undercut * Worths().Min() : Math.Clamp(0.9 * agenda.BestOffer, now / 30, Cooling * now));
        }

        return false;
    }

    /// <summary>Just below what the given blocks, or else the first seeds, are worth.</summary>
    private double OpeningPrice()
    {
        Prices lowest = Lowest;
        if (BlockCount > 0)
        {
            return Math.Max(lowest.PerBlock, Worths().Min() / 2);
        }

        Trial[] seeds = [.. agenda.Additions(lowest, 2)];
        double[] worths = runner.Map(seeds.Length, lowest, (index, draft) =>
        {
            seeds[index].Run(draft);
            return draft.Sketch.Improvement();
        });
        return Math.Max(lowest.PerBlock, worths.DefaultIfEmpty().Max() / 4);
    }

    private double Round(Prices prices, int seeds)
    {
        double profit = runner.Run(agenda.Additions(prices, seeds), prices);
        profit += Revise(prices, Move.Adjust);
        profit += runner.Run(agenda.Restructurings(prices), prices);
        for (int retry = 0; retry < 2 && model.MayHideCrossing; retry++)
        {
            profit += Revise(prices, Move.Fork, Move.Regrow);
        }

        profit += Revise(prices, Move.Adjust);
        RefitGain();
        return profit;
    }

    private double Revise(Prices prices, params Move[] moves) => runner.Run(agenda.Revisions(prices, moves), prices);

    /// <summary>Blocks that only made up for the approximate overlap lose their worth here, and go.</summary>
    private void Polish()
    {
        agenda.Forget();
        bool small = model.IsSmall;
        Prices prices = Lowest with { Tolerance = small ? 0.02 : 0.5 };
        for (int round = 0; round < (small ? 30 : 2) && !Stopped; round++)
        {
            double profit = Revise(prices, Move.Adjust);
            if (small && (profit < prices.PerBlock || round % 4 == 3))
            {
                profit += Revise(Lowest, Move.Delete, Move.Merge, Move.Join, Move.Seam, Move.Bend, Move.Round, Move.Taper, Move.Soften);
            }

            RefitGain();
            Report(force: true);
            if (profit == 0)
            {
                break;
            }
        }
    }

    private void RefitGain()
    {
        if (Canvas.InTissue)
        {
            Canvas.SetGain(GainFit.Improve(Canvas));
        }

        model.RefreshAll(control.Parallel);
    }

    /// <summary>Deletes the least useful blocks a few at a time, and lets the rest close the gaps.</summary>
    private void Trim(int budget, Prices prices)
    {
        while (BlockCount > budget)
        {
            model.Force([.. model.Members.Zip(Worths()).OrderBy(pair => pair.Second).Take((BlockCount - budget + 1) / 2).Select(pair => Edit.Deleting(pair.First))]);
            model.RefreshChanged(control.Parallel);
            Revise(prices, Move.Adjust);
        }
    }

    /// <summary>How much the loss would rise without each block.</summary>
    private double[] Worths() => runner.Map(BlockCount, default, (index, draft) =>
    {
        draft.Delete(model.Members[index]);
        return -draft.Sketch.Improvement();
    });

    private void RememberIfBest()
    {
        if (BlockCount <= maxBlocks && !(model.ChargedAicc >= best?.Aicc))
        {
            best = (model.ChargedAicc, Blocks(), Canvas.Gain);
        }
    }

    private void Report(bool force)
    {
        if (control.Progress is { } report && (force || sinceReport.ElapsedMilliseconds > 100))
        {
            report(new(stage, model.Aicc, new BlockState(Blocks())));
            sinceReport.Restart();
        }
    }
}
