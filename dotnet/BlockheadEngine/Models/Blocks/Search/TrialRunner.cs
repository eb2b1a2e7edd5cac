using System.Collections.Concurrent;

namespace Blockhead.Models.Blocks.Search;

/// <summary>Something to try on a draft.</summary>
/// <param name="IsStillWanted">Asked just before the trial runs, as earlier ones may have changed the model.</param>
/// <param name="Record">Not called if another trial got to this one's blocks first.</param>
internal sealed record Trial(Func<bool> IsStillWanted, Action<Draft> Run, Action<Verdict> Record);

/// <param name="BreakEven">The price of a block below which the trial pays.</param>
/// <param name="Profit">Zero unless the trial was committed.</param>
internal readonly record struct Verdict(double BreakEven, double Profit, long Effort);

/// <summary>
/// Runs trials in waves. Those of a wave are worked out in parallel against the same model, then priced again and
/// committed one by one, best first. The waves do not depend on the number of threads, so neither does the result.
/// </summary>
internal sealed class TrialRunner(CurrentModel model, FitControl control)
{
    private readonly ConcurrentBag<Draft> drafts = [];

    /// <summary>No trial may take the model beyond this many blocks.</summary>
    public int Capacity { get; set; } = int.MaxValue;

    /// <summary>Called after each wave.</summary>
    public Action? Changed { get; set; }

    /// <returns>The total profit of the trials that were committed.</returns>
    public double Run(IEnumerable<Trial> trials, Prices prices)
    {
        double profit = 0;
        List<Trial> wave = [];
        foreach (Trial trial in trials.TakeWhile(_ => !control.Stop.IsCancellationRequested).Where(trial => trial.IsStillWanted()))
        {
            wave.Add(trial);
            if (wave.Count >= (model.IsSmall ? 4 : Math.Clamp(model.Members.Count / 4, 12, 512)))
            {
                profit += RunWave(wave, prices);
                wave.Clear();
            }
        }

        return profit + RunWave(wave, prices);
    }

    /// <summary>Works something out for each index, in parallel, each on a clean draft.</summary>
    public T[] Map<T>(int count, Prices prices, Func<int, Draft, T> work)
    {
        var results = new T[count];
        int next = -1;
        model.Canvas.RunWorkers(count, control, () =>
        {
            Draft draft = drafts.TryTake(out Draft? spare) ? spare : new(model, control.Stop);
            for (int index; (index = Interlocked.Increment(ref next)) < count;)
            {
                draft.Begin(prices);
                results[index] = work(index, draft);
            }

            drafts.Add(draft);
        });
        return results;
    }

    private double RunWave(List<Trial> wave, Prices prices)
    {
        Outcome[] outcomes = Map(wave.Count, prices, (index, draft) =>
        {
            wave[index].Run(draft);
            (double improvement, double price) = (draft.Sketch.Improvement(), prices.Of(draft.Edits));
            bool pays = draft.Edits.Count > 0 && improvement > price + prices.Tolerance;
            return new Outcome(wave[index], [.. draft.Edits], improvement, price, draft.Sketch.Effort, pays ? draft.Sketch.ChangeOf(draft.Edits) : null);
        });

        double profit = 0;
        foreach ((Trial trial, Edit[] edits, double improvement, double price, long effort, ImageChange? paying) in outcomes.OrderByDescending(outcome => outcome.Improvement - outcome.Price))
        {
            using ImageChange? imageChange = paying;
            if (imageChange is not null && edits.Any(edit => edit.Member is { } member && (member.IsDeleted || !ReferenceEquals(member.Block, edit.Old))))
            {
                continue;
            }

            int extraBlocks = edits.Sum(edit => edit.ExtraBlocks);
            bool fits = extraBlocks <= 0 || model.Members.Count + extraBlocks <= Capacity;
            double made = imageChange is not null && fits ? model.TryCommit(edits, imageChange, price) - price ?? 0 : 0;
            trial.Record(new(price > 0 ? prices.PerBlock * improvement / price : 0, made, effort));
            profit += made;
        }

        model.RefreshChanged(control.Parallel);
        Changed?.Invoke();
        return profit;
    }

    /// <param name="ImageChange">Only of a trial that pays.</param>
    private readonly record struct Outcome(Trial Trial, Edit[] Edits, double Improvement, double Price, long Effort, ImageChange? ImageChange);
}
