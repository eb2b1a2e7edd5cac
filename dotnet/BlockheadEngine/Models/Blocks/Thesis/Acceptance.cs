namespace Blockhead.Models.Blocks.Thesis;

/// <summary>The three rules of §3.2.2 that decide what becomes of a move: annealing, probation and the tabu list.</summary>
internal sealed class Acceptance
{
    public const int ProbationIterations = 100;

    private const double FirstTemperature = 20, HalfLife = 2000;
    private const int TabuIterations = 50, RememberedIterations = 500;

    // One normal value in a hundred is this many deviations above the mean.
    private const double OnePercent = 2.326;

    private readonly Queue<(ThesisMove Move, int Until)> tabu = [];
    private readonly double[] decreases = new double[RememberedIterations];

    public int Iteration { get; private set; }

    public double ChanceOf(double increase) => Math.Exp(-increase / (FirstTemperature * Math.Pow(0.5, Iteration / HalfLife)));

    /// <summary>Whether the sum of a probation's decreases, taken to be normal and like the latest ones, has a 1% chance to make up for this.</summary>
    public bool MayRecoverFrom(double increase)
    {
        int count = Math.Clamp(Iteration, 1, RememberedIterations);
        double sum = 0, squares = 0;
        foreach (double decrease in decreases)
        {
            (sum, squares) = (sum + decrease, squares + decrease * decrease);
        }

        double mean = sum / count, variance = Math.Max(0, squares / count - mean * mean);
        return increase < ProbationIterations * mean + OnePercent * Math.Sqrt(ProbationIterations * variance);
    }

    public bool IsTabu(ThesisMove move) => tabu.Any(entry => entry.Move.IsSameAs(move));

    public void Forbid(ThesisMove move) => tabu.Enqueue((move, Iteration + TabuIterations));

    public void EndIteration(double decrease)
    {
        decreases[Iteration++ % RememberedIterations] = Math.Max(decrease, 0);
        while (tabu.TryPeek(out (ThesisMove Move, int Until) oldest) && oldest.Until < Iteration)
        {
            tabu.Dequeue();
        }
    }
}
