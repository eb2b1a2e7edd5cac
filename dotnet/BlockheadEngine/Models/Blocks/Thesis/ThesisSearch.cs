using System.Diagnostics;
using System.Globalization;
using Blockhead.Imaging;
using Blockhead.Models.Csd;
using Blockhead.Models.Tensor;

namespace Blockhead.Models.Blocks.Thesis;

/// <param name="Notes">The figures of the thesis's Table 3.1, for the report.</param>
internal sealed record ThesisResult(IReadOnlyList<Block> Blocks, IReadOnlyDictionary<string, string> Notes);

/// <summary>The thesis's discrete-continuous search (chapter 3). It is one chain of moves, so it runs on one thread.</summary>
internal sealed class ThesisSearch
{
    private const int MostIterations = 50_000, Patience = 1500, MostRedraws = 100;
    private const double LeastImprovement = 0.1;

    private readonly Universe universe;
    private readonly MovePicker picker;
    private readonly MoveMaker maker;
    private readonly Acceptance acceptance = new();
    private readonly Random random;
    private readonly int maxBlocks;
    private (State Before, int Until)? probation;
    private State best;

    private ThesisSearch(FitProblem problem, Arena arena, IEnumerable<Block> start, int maxBlocks, Random random, ParallelOptions parallel)
    {
        (this.random, this.maxBlocks, universe) = (random, maxBlocks, new(arena));
        picker = new(universe, problem.Region.Count, arena.Scheme.FirstWeighted, random);
        maker = new(arena, universe, TensorModel.Of(problem, problem.Observed, parallel), random);
        foreach (Block block in start)
        {
            universe.Append(arena.Render(block));
        }

        best = Now;
    }

    private State Now => new(universe.Objective.Aicc, [.. universe.Active]);

    /// <summary>Starts from the given streamlines, or else from the given cuboids, or else from streamlines that it tracks.</summary>
    public static ThesisResult Run(FitProblem problem, BlockState given, int maxBlocks, FitControl control)
    {
        control.Progress?.Invoke(new("tracking"));
        var random = new Random(control.Seed);
        var arena = new Arena(problem, random);
        double side = arena.Bricks.VoxelSide;
        bool continues = given.Tracts.Count == 0 && given.Count > 0;
        List<Vec3[]> curves = continues ? [] : Culling.Cull(Necklace.Within(problem.Region, given.Tracts.Count > 0 ? given.Tracts : CsdTracts.Track(problem, control)), side, control.Stop);
        IReadOnlyList<Block> start = continues ? given.Blocks : [.. curves.SelectMany(curve => Necklace.Along(curve, side, arena.DefaultTissue))];

        var search = new ThesisSearch(problem, arena, start, maxBlocks, random, control.Parallel);
        string ending = search.Anneal(control);
        static string Text(int count) => count.ToString(CultureInfo.InvariantCulture);
        return new(search.BestWithinBudget(), new Dictionary<string, string>
        {
            ["curves"] = Text(curves.Count),
            ["startingBlocks"] = Text(start.Count),
            ["iterations"] = Text(search.acceptance.Iteration),
            ["ending"] = ending,
        });
    }

    /// <summary>Runs to the termination rule of §3.2.4, and says which part of it applied.</summary>
    private string Anneal(FitControl control)
    {
        var sinceReport = Stopwatch.StartNew();
        (double record, int recordIteration) = (best.Aicc, 0);
        while (acceptance.Iteration < MostIterations && acceptance.Iteration - recordIteration < Patience && !control.Stop.IsCancellationRequested)
        {
            Iterate();
            double aicc = universe.Objective.Aicc;
            (record, recordIteration) = aicc < record - LeastImprovement ? (aicc, acceptance.Iteration) : (record, recordIteration);
            bool fits = universe.Active.Count <= maxBlocks, bestFits = best.Active.Length <= maxBlocks;
            best = (fits == bestFits ? aicc < best.Aicc : fits) ? Now : best;
            if (sinceReport.ElapsedMilliseconds > 200)
            {
                control.Progress?.Invoke(new("annealing", best.Aicc + universe.Objective.ToScanIntensities, new BlockState(BlocksOf(best.Active))));
                sinceReport.Restart();
            }
        }

        return control.Stop.IsCancellationRequested ? "stopped" : acceptance.Iteration < MostIterations ? "converged" : "iteration limit";
    }

    private void Iterate()
    {
        ThesisMove move = picker.Pick();
        for (int redraw = 0; redraw < MostRedraws && acceptance.IsTabu(move); redraw++)
        {
            move = picker.Pick();
        }

        State before = Now;
        bool changed = maker.Make(move);
        double increase = universe.Objective.Aicc - before.Aicc;
        bool accepted = changed && (increase <= 0 || random.NextDouble() < acceptance.ChanceOf(increase));
        if (!accepted)
        {
            if (move.Kind is MoveKind.Delete or MoveKind.Merge && probation is null && acceptance.MayRecoverFrom(increase))
            {
                probation = (before, acceptance.Iteration + Acceptance.ProbationIterations);
            }
            else
            {
                universe.Restore(before.Active);
                acceptance.Forbid(move);
            }
        }

        // What a probation wins back of its own loss is no progress. Counted as such, it would justify the next probation for ever.
        double decrease = probation is null ? -increase : 0;
        if (probation is ({ } earlier, int until) && (universe.Objective.Aicc < earlier.Aicc || acceptance.Iteration == until))
        {
            (probation, decrease) = (null, earlier.Aicc - universe.Objective.Aicc);
            if (decrease <= 0)
            {
                universe.Restore(earlier.Active);
            }
        }

        acceptance.EndIteration(decrease);
    }

    /// <summary>The thesis has no budget. If no state kept to ours, the blocks that are missed least go.</summary>
    private Block[] BestWithinBudget()
    {
        universe.Restore(best.Active);
        while (universe.Active.Count > maxBlocks)
        {
            double Without(Stamp stamp) => universe.Objective.EstimateChange(stamp with { Bricks = [] }, stamp);
            universe.Active.OrderBy(number => Without(universe.StampOf(number))).Take((universe.Active.Count - maxBlocks + 3) / 4).ToList().ForEach(universe.Deactivate);
        }

        return BlocksOf(universe.Active);
    }

    private Block[] BlocksOf(IEnumerable<int> numbers) => [.. numbers.Select(number => universe[number])];

    private sealed record State(double Aicc, int[] Active);
}
