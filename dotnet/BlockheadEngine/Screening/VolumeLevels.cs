using Blockhead.Imaging;
using static Blockhead.Noise.Rows;

namespace Blockhead.Screening;

/// <summary>Finds what changes the brightness of whole volumes: runs at other gains, drift, and lone dark or bright volumes.</summary>
internal sealed class VolumeLevels
{
    /// <summary>In log units. Sound volumes are up to half this far from their mean, since the imaging gradients add to b.</summary>
    public const double LeastLone = 0.12;

    /// <summary>In log units: between runs, from the first volume to the last, and of the drift's bend.</summary>
    private const double LeastStep = 0.04, LeastDrift = 0.04, LeastBend = 0.01;

    /// <summary>A run that does not open with a baseline could begin anywhere, so it needs a larger step and score, and must explain this share of what is left.</summary>
    private const double LeastOddStep = 0.08, LeastOddScore = 8, LeastOddShare = 0.3;

    /// <summary>More than this is a change of gain, not a warming scanner.</summary>
    private const double MostDrift = 0.3;

    /// <summary>Drift is told from direction only by baselines that span over this share of the scan.</summary>
    private const double LeastSpan = 0.55;

    /// <summary>A brain's fibres run every way, so its mean scatters no more than this with direction.</summary>
    private const double HeadSpread = 0.025;

    /// <summary>Faults that differ by less than this share of what they explain are the same to the levels.</summary>
    private const double TieShare = 1e-6;

    private const int ShortestRun = 1 + Scan.FewestDirections;

    private readonly GradientTable table;
    private readonly AngularModel[] shells;
    private readonly bool[] opensRun;
    private readonly LevelFit fit;

    /// <param name="means">Over the tissue; zero for a volume that takes no part.</param>
    /// <param name="isEven">See <see cref="Evenness"/>.</param>
    public VolumeLevels(GradientTable table, double[] means, double voxels, bool isEven)
    {
        this.table = table;
        double[] levels = Array.ConvertAll(means, Math.Log);
        AngularModel[] Shells(double density) => AngularModel.OfShells(table, volume => means[volume] > 0, density, mayBeFlat: isEven);
        shells = Shells(isEven ? AngularModel.ForLevels : AngularModel.ForSamples);
        int[] baselines = shells[0].IsBaseline ? shells[0].Volumes : [];
        opensRun = new bool[table.Count + 1];
        Array.ForEach([.. baselines, table.Count], volume => opensRun[volume] = volume == table.Count || !baselines.Contains(volume - 1));
        Offsets = new double[table.Count];
        Decay decay = DecayOf(levels);
        foreach (AngularModel shell in shells)
        {
            double b = shell.Volumes.Average(volume => table.BValues[volume]);
            Array.ForEach(shell.Volumes, volume => Offsets[volume] = (b - table.BValues[volume]) * Math.Max(0, decay.Diffusivity));
        }

        AddScaled(levels, -1, Offsets);
        LevelFit FitOf(AngularModel[] models) => new(levels, models, voxels, isEven ? HeadSpread : null);

        // A stiff function tells several lone volumes apart, but where the directions come in order, its own error looks like a run.
        fit = FitOf(isEven ? Array.ConvertAll(shells, shell => shell.Flat(table.Count)) : Shells(AngularModel.ForLevels));
        List<Fault> lone = fit.Search([], others => Propose(others, [])).FindAll(fault => fault.Kind == FaultKind.Lone);
        fit = FitOf(shells);

        // The first search finds how far each shell can be trusted.
        List<Fault> Search() => fit.Search([], others => Propose(others, []), lone);
        fit.Reweigh(Search());
        List<Fault> faults = AsRunsIfLikelier(Search());
        faults = baselines is [int first, .., int last] && last - first > LeastSpan * (table.Count - 1) ? WithDriftIfBetter(faults, lone) : faults;
        double[] Sum(FaultKind kind)
        {
            var sum = new double[table.Count];
            faults.FindAll(fault => fault.Kind == kind).ForEach(fault => AddScaled(sum, fit.Measure(fault, faults).Size, fault.Shape));
            return sum;
        }

        (double[] runs, double[] drift, Lone) = (Sum(FaultKind.Run), Sum(FaultKind.Drift), Sum(FaultKind.Lone));
        RunGains = Array.ConvertAll(runs, level => Math.Exp(level - runs[0]));
        DriftGains = Array.ConvertAll(drift, Math.Exp);
        Gains = [.. RunGains.Select((gain, volume) => gain * DriftGains[volume])];
    }

    /// <summary>Of each volume, against the first.</summary>
    public double[] RunGains { get; }

    public double[] DriftGains { get; }

    /// <summary>Their product.</summary>
    public double[] Gains { get; }

    /// <summary>The log of each lone volume's brightness, and zero for the others.</summary>
    public double[] Lone { get; }

    /// <summary>What each volume's own b, where it differs from its shell's, adds to its log level.</summary>
    public double[] Offsets { get; }

    /// <summary>Takes lone baselines for the starts of runs. Several runs with a shell each cannot be reached one exchange at a time.</summary>
    private List<Fault> AsRunsIfLikelier(List<Fault> faults)
    {
        List<Fault> runs = faults.ConvertAll(fault =>
            fault.Kind == FaultKind.Lone && opensRun[fault.First] && Array.IndexOf(opensRun, true, fault.First + 1) - fault.First is >= ShortestRun and int length
                ? new(FaultKind.Run, fault.First, Subspace.Marking(table.Count, fault.First, length), LeastStep)
                : fault);
        return fit.Cost(runs) <= (1 + TieShare) * fit.Cost(faults) && DecayOf(fit.Without(runs)).Implausibility < DecayOf(fit.Without(faults)).Implausibility ? runs : faults;
    }

    /// <summary>Searches again from a drift, which steps would otherwise mimic.</summary>
    private List<Fault> WithDriftIfBetter(List<Fault> steady, List<Fault> lone)
    {
        double[] time = [.. Enumerable.Range(0, table.Count).Select(volume => volume / (table.Count - 1.0))];
        Fault slope = new(FaultKind.Drift, 0, time, LeastDrift), bend = new(FaultKind.Drift, 0, Array.ConvertAll(time, t => 4 * t * (1 - t)), LeastBend);
        List<Fault> drifting = fit.Search([], others => Propose(others, [slope, bend]), [slope, .. lone]);
        fit.Reweigh(drifting);
        List<Fault> better = drifting.Contains(slope) && Math.Abs(fit.Measure(slope, drifting).Size) <= MostDrift && fit.Cost(drifting) < fit.Cost(steady) ? drifting : steady;
        fit.Reweigh(better);
        return better;
    }

    private Fault? Propose(List<Fault> faults, Fault[] drifts)
    {
        Subspace space = fit.SpaceOf(faults);
        List<Proposal> options = [.. fit.LoneFaults(space, LeastLone), .. Runs(space)];
        foreach (Fault drift in drifts.Where(drift => !faults.Contains(drift)).Take(1))
        {
            (double size, double error) = fit.Measure(drift, faults);
            options.AddRange(Math.Abs(size) >= drift.LeastSize ? [new Proposal(drift, Math.Pow(size / error, 2), size)] : []);
        }

        double best = options.Count > 0 ? options.Max(option => option.Gain) : 0;
        List<Fault> tied = options.FindAll(option => option.Gain >= (1 - TieShare) * best).ConvertAll(option => option.Fault);
        return tied.Count > 1 ? Likeliest(tied, faults) : tied.FirstOrDefault();
    }

    /// <summary>A run that has a shell to itself shows only in its baseline, just as a bad baseline does.</summary>
    private Fault Likeliest(List<Fault> tied, List<Fault> others) => tied.MinBy(fault =>
    {
        Decay decay = DecayOf(fit.Without([.. others, fault]));
        int oddEdges = fault.Kind != FaultKind.Run ? 0 : Enumerable.Range(1, table.Count - 1).Count(volume => fault.Shape[volume] != fault.Shape[volume - 1] && !opensRun[volume]);
        return (Math.Round(decay.Implausibility, 6), oddEdges, fault.Kind, decay.Unusualness);
    })!;

    private Decay DecayOf(double[] levels) => new(Array.ConvertAll(shells, shell => shell.B), Array.ConvertAll(shells, shell => shell.Volumes.Average(volume => levels[volume])));

    /// <summary>The ranges of volumes that explain most by a gain of their own.</summary>
    private List<Proposal> Runs(Subspace space)
    {
        double[] rest = space.Rest(fit.Weighted(fit.Levels)), weights = fit.Weights;
        double[][] rows = space.Rows;
        List<Proposal> runs = [];
        double best = 0, unexplained = Dot(rest, rest);
        for (int first = ShortestRun; first <= table.Count - ShortestRun; first++)
        {
            var expressed = new double[rows.Length];
            double along = 0, length = 0;
            for (int last = first; last < table.Count; last++)
            {
                (along, length) = (along + weights[last] * rest[last], length + weights[last] * weights[last]);
                for (int row = 0; row < rows.Length; row++)
                {
                    expressed[row] += weights[last] * rows[row][last];
                }

                double own = length - Dot(expressed, expressed), gain = along * along / own;
                bool isOdd = !(opensRun[first] && opensRun[last + 1]);
                (double least, double share) = isOdd ? (LeastOddStep, LeastOddShare) : (LeastStep, 0);
                if (last + 1 - first >= ShortestRun && table.Count - 1 - last is 0 or >= ShortestRun
                    && own > Subspace.Negligible * length && Math.Abs(along / own) >= least && gain >= Math.Max(share * unexplained, (1 - TieShare) * best))
                {
                    best = Math.Max(best, gain);
                    var run = new Fault(FaultKind.Run, first, Subspace.Marking(table.Count, first, last + 1 - first), least);
                    runs.Add(new(isOdd ? run with { LeastScore = LeastOddScore } : run, gain, along / own));
                }
            }
        }

        return runs;
    }
}
