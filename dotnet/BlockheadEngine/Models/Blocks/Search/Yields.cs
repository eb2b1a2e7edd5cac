namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// What each kind of move has lately earned for its effort, so that those which seldom pay on this scan are seldom tried.
/// Effort is counted in bricks, not seconds, to keep the search repeatable.
/// </summary>
internal sealed class Yields
{
    private const double RarestShare = 0.1;

    // The share for a move that earns at the average rate.
    private const double Generosity = 0.5;
    private const double Memory = 0.7;

    private readonly double[] profits = new double[Moves.Count], efforts = new double[Moves.Count], trials = new double[Moves.Count];

    public void Add(Move move, double profit, long effort)
    {
        profits[(int)move] += profit;
        efforts[(int)move] += effort;
        trials[(int)move]++;
    }

    /// <summary>For each move, the share of its chances to take. Asking also ages the record.</summary>
    public double[] Shares()
    {
        // Every move is credited with ten trials at the average rate, so that a run of bad luck does not retire it.
        double average = (profits.Sum() + 1e-9) / (efforts.Sum() + 1), credit = 10 * efforts.Sum() / (trials.Sum() + 1) + 1;
        double[] shares = [.. profits.Zip(efforts, (profit, effort) => Math.Clamp(Generosity * (profit / average + credit) / (effort + credit), RarestShare, 1))];
        for (int move = 0; move < shares.Length; move++)
        {
            (profits[move], efforts[move], trials[move]) = (Memory * profits[move], Memory * efforts[move], Memory * trials[move]);
        }

        return shares;
    }
}
