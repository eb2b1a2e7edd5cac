using System.Diagnostics;
using Blockhead.Comparison;

namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// Finds the blocks. The price of a block starts high and falls to its lowest, so that large blocks take their places,
/// and are merged and reshaped, before small ones can patch their faults. The model is whole after every wave of moves.
/// </summary>
internal sealed class FastSearch
{
    private static readonly double Cooling = Knob.Get("COOL", 0.6), Quiet = Knob.Get("QUIET", 0.02), Verbose = Knob.Get("VERBOSE", 0);
    private static readonly Move[] Restructuring = [.. Moves.All.Where(move => move != Move.Adjust)];

    private readonly Canvas canvas;
    private readonly Assembly assembly;
    private readonly Workshop workshop;
    private readonly Agenda agenda;
    private readonly FitControl control;
    private readonly Stopwatch sinceReport = Stopwatch.StartNew(), clock = Stopwatch.StartNew();
    private string stage = "Growing blocks";
    private double price = double.NaN;

    public FastSearch(Canvas canvas, IReadOnlyList<Block> initial, FitControl control)
    {
        (this.canvas, this.control) = (canvas, control);
        assembly = new(canvas);
        workshop = new(assembly, control) { Changed = () => Report(force: false) };
        agenda = new(assembly, workshop, control.Seed);
        assembly.RefreshAll(control.Parallel);
        foreach (Block block in initial)
        {
            assembly.TryCommit([new(null, null, block)], double.NegativeInfinity);
        }

        for (int step = 0; step < 3; step++)
        {
            assembly.RefreshAll(control.Parallel);
        }
    }

    public Canvas Canvas => canvas;

    public int BlockCount => assembly.Members.Count;

    public double Score => assembly.ParameterCount + 1 < canvas.SampleCount ? Aicc.Of(assembly.ParameterCount, canvas.SampleCount, canvas.Deviance / 2) : double.PositiveInfinity;

    private double LowestPrice => Prices.Lowest(assembly.ParameterCount, canvas.SampleCount);

    private bool Stopped => control.Stop.IsCancellationRequested;

    /// <summary>Searches until nothing pays any more, or until <paramref name="enough"/> says so after a round.</summary>
    /// <returns>False if it was cut short.</returns>
    public bool Run(int maxBlocks, Func<bool>? enough = null)
    {
        // Some room above the budget lets a better block come in before a worse one goes.
        workshop.Capacity = (int)Math.Min(int.MaxValue, 1.1 * maxBlocks + 1);
        if (double.IsNaN(price))
        {
            price = OpeningPrice();
        }

        for (int quiet = 0, settled = 0; !Stopped && enough?.Invoke() != true;)
        {
            double profit = Round(Prices.At(price));
            bool full = BlockCount >= maxBlocks, cheapest = price <= 1.02 * LowestPrice;
            quiet = (cheapest || full) && profit <= Quiet * price * Math.Max(BlockCount, 10) ? quiet + 1 : 0;
            settled += cheapest || full ? 1 : 0;
            if (Verbose > 0)
            {
                Console.Error.WriteLine($"{clock.Elapsed.TotalSeconds:F2} price {price:F0} blocks {BlockCount} profit {profit:F0} aicc {Score:F0} evals {Linearizer.Evaluations} bricks {Linearizer.BrickCount}");
            }

            if (quiet >= (Moves.IsSmall(assembly) ? 4 : 1) || settled >= Knob.Get("SETTLED", 30))
            {
                return true;
            }

            double next = BlockCount > maxBlocks ? price * 1.12 : full ? price : BlockCount > 0.8 * maxBlocks ? price * 0.9 : Math.Min(Cooling * price, agenda.BestOffer * 0.9);
            price = Math.Max(LowestPrice, Math.Max(next, price / 30));
        }

        return false;
    }

    /// <summary>Brings the model within its budget, refines it with exact overlap, and returns its blocks, most important first.</summary>
    public IReadOnlyList<Block> Finish(int maxBlocks)
    {
        stage = "Polishing";
        Trim(maxBlocks);
        canvas.Repaint(assembly.Blocks(), exact: true, control.Parallel);
        assembly.RefreshAll(control.Parallel);
        if (Verbose > 0)
        {
            Console.Error.WriteLine($"{clock.Elapsed.TotalSeconds:F2} exact blocks {BlockCount} aicc {Score:F0}");
        }

        agenda.Forget();
        bool small = Moves.IsSmall(assembly);
        var prices = new Prices(LowestPrice, small ? 0.02 : 0.5);
        for (int round = 0; round < (small ? 30 : Knob.Get("POLISH", 2)) && !Stopped; round++)
        {
            double profit = workshop.Run(agenda.Revisions(prices, Move.Adjust), prices);
            if (small && (profit < prices.Block || round % 4 == 3))
            {
                profit += workshop.Run(agenda.Revisions(prices, Move.Delete, Move.Merge), prices with { Tolerance = 0.5 });
            }

            RefitGain();
            if (Verbose > 0)
            {
                Console.Error.WriteLine($"{clock.Elapsed.TotalSeconds:F2} polish blocks {BlockCount} profit {profit:F1} aicc {Score:F0}");
            }

            if (profit == 0)
            {
                break;
            }
        }

        for (int step = 0; step < 4; step++)
        {
            assembly.RefreshAll(control.Parallel);
        }

        if (Verbose > 0)
        {
            foreach (var (name, s) in Workshop.Stats)
            {
                Console.Error.WriteLine($"{name,10} tried {s.Tried,7} accepted {s.Accepted,6} profit {s.Profit,10:F0} seconds {s.Seconds:F2}");
            }
        }

        double charge = 2 / Math.Pow(1 - (double)assembly.ParameterCount / canvas.SampleCount, 2);
        return [.. assembly.Blocks().Zip(Worths(), (block, worth) => block with { Importance = worth - charge * block.ParameterCount }).OrderByDescending(block => block.Importance)];
    }

    private double OpeningPrice()
    {
        if (BlockCount > 0)
        {
            return Math.Max(LowestPrice, Worths().Order().ElementAt(BlockCount / 4) / 2);
        }

        Trial[] seeds = [.. agenda.Additions(Prices.At(LowestPrice), 2)];
        double[] worths = workshop.Map(seeds.Length, Prices.At(LowestPrice), (index, draft) =>
        {
            seeds[index].Run(draft);
            return draft.Sketch.Improvement();
        });
        return Math.Max(LowestPrice, worths.DefaultIfEmpty().Max() / 4);
    }

    private double Round(Prices prices)
    {
        int seeds = price <= 1.02 * LowestPrice ? int.MaxValue : 4 + BlockCount;
        double profit = workshop.Run(agenda.Additions(prices, seeds), prices);
        profit += workshop.Run(agenda.Revisions(prices, Move.Adjust), prices);
        profit += workshop.Run(agenda.Revisions(prices, Restructuring), prices);
        profit += workshop.Run(agenda.Revisions(prices, Move.Adjust), prices);
        RefitGain();
        Report(force: true);
        return profit;
    }

    private void RefitGain()
    {
        if (canvas.InTissue)
        {
            canvas.SetGain(GainFit.Improve(canvas));
        }

        assembly.RefreshAll(control.Parallel);
    }

    /// <summary>Deletes the least useful blocks a few at a time, and lets the rest close the gaps.</summary>
    private void Trim(int maxBlocks)
    {
        workshop.Capacity = maxBlocks;
        Prices prices = Prices.At(LowestPrice);
        while (BlockCount > maxBlocks)
        {
            Member[] weakest = [.. assembly.Members.Zip(Worths()).OrderBy(pair => pair.Second).Take((BlockCount - maxBlocks + 2) / 3).Select(pair => pair.First)];
            assembly.TryCommit([.. weakest.Select(member => new Edit(member, member.Block, null))], double.NegativeInfinity);
            workshop.Run(agenda.Revisions(prices, Move.Adjust), prices);
        }
    }

    /// <summary>How much the loss would rise without each block.</summary>
    private double[] Worths() => workshop.Map(BlockCount, default, (index, draft) =>
    {
        draft.Delete(assembly.Members[index]);
        return -draft.Sketch.Improvement();
    });

    private void Report(bool force)
    {
        if (control.Progress is { } report && (force || sinceReport.ElapsedMilliseconds > 100))
        {
            report(new(stage, Score, assembly.Blocks()));
            sinceReport.Restart();
        }
    }
}
