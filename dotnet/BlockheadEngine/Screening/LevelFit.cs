using static Blockhead.Noise.Rows;

namespace Blockhead.Screening;

/// <summary>
/// Explains the log of each volume's mean as a smooth function of direction on each shell, plus a few faults.
/// Faults are added while any is large, and then dropped while any is in doubt, so that several cannot hide each other.
/// </summary>
/// <param name="voxels">How many each level is the mean of.</param>
/// <param name="mostSpread">The most that sound levels scatter, where that is known, as in a head.</param>
internal sealed class LevelFit(double[] levels, AngularModel[] shells, double voxels, double? mostSpread)
{
    /// <summary>Faults must leave this share of a shell's freedom, or they could explain anything.</summary>
    private const double SparedShare = 0.6;

    /// <summary>A scatter measured with this many degrees of freedom is doubled, for safety.</summary>
    private const double FewDegrees = 3;

    /// <summary>The scanner's own unsteadiness, in log units.</summary>
    private const double Unsteadiness = 0.004;

    /// <summary>One voxel's noise as a share of its signal: at b=0 in a poor scan, and at the noise floor.</summary>
    private const double PoorNoise = 0.1, FloorNoise = 0.5;

    /// <summary>The smooth function's own error, over its number of terms, as a share of its swing. It grows with the squared attenuation, which sharpens the signal.</summary>
    private const double Misfit = 1.3;

    private readonly Subspace smooth = new([.. shells.SelectMany(shell => shell.Smooth.Rows)]);

    /// <summary>One over each volume's scatter; zero for a volume in no shell.</summary>
    public double[] Weights { get; } = Evenly(levels.Length, shells);

    public double[] Levels => levels;

    /// <param name="known">Taken as faults whatever their size, and not returned.</param>
    /// <param name="propose">The best fault to add to those given, if any is large enough.</param>
    /// <param name="start">Faults to begin with, which may be exchanged or dropped.</param>
    public List<Fault> Search(List<Fault> known, Func<List<Fault>, Fault?> propose, List<Fault>? start = null)
    {
        List<Fault> found = [.. start ?? []];
        while (found.Count < levels.Length && propose([.. known, .. found]) is { } fault && SparesEnough(SpaceOf([.. found, fault])))
        {
            found.Add(fault);
        }

        // An early choice was made while the later faults still bent the fit.
        for (int turn = found.Count > 1 ? 2 * found.Count : 0; turn > 0 && found.Count > 0; turn--)
        {
            found.RemoveAt(0);
            found.AddRange(propose([.. known, .. found]) is { } better ? [better] : []);
        }

        while (found.Count > 0)
        {
            List<Fault> all = [.. known, .. found];
            Reweigh(all);
            double[] merits = [.. found.Select(fault => Merit(fault, all))];
            if (merits.Min() >= 1)
            {
                break;
            }

            found.RemoveAt(Array.IndexOf(merits, merits.Min()));
        }

        return found;
    }

    /// <summary>Takes each shell's scatter from what these faults leave.</summary>
    public void Reweigh(List<Fault> faults)
    {
        Subspace space = SpaceOf(faults);
        double[] rest = space.Rest(Weighted(levels));
        double[] sound = Without(faults);
        double Mean(AngularModel shell) => shell.Volumes.Average(volume => sound[volume]);
        foreach (AngularModel shell in shells)
        {
            double mean = Mean(shell), attenuation = shells[0].IsBaseline ? Math.Max(0, Mean(shells[0]) - mean) : shell.B * Decay.UsualDiffusivity;
            double swing = Math.Sqrt(shell.Volumes.Average(volume => Math.Pow(sound[volume] - rest[volume] / Weights[volume] - mean, 2)));
            double noise = Math.Min(FloorNoise, PoorNoise * Math.Exp(attenuation)) / Math.Sqrt(voxels);
            double least = Math.Max(Math.Max(Unsteadiness, noise), Misfit / shell.Smooth.Rows.Length * swing * attenuation * attenuation);
            double freedom = shell.Volumes.Sum(space.Freedom), squares = shell.Volumes.Sum(volume => Math.Pow(rest[volume] / Weights[volume], 2));
            double spread = freedom > Subspace.Negligible ? Math.Sqrt(squares / freedom) * (shell.IsBaseline ? 1 : 1 + FewDegrees / freedom) : 0;
            Array.ForEach(shell.Volumes, volume => Weights[volume] = 1 / Math.Max(least, Math.Min(mostSpread ?? spread, spread)));
        }
    }

    /// <summary>A fault's size, in log units, and its standard error beside the others. They are zero and infinite where it cannot be told from them.</summary>
    public (double Size, double Error) Measure(Fault fault, List<Fault> among)
    {
        double[] shape = Weighted(fault.Shape), own = SpaceOf(among.FindAll(other => !ReferenceEquals(other, fault))).Rest(shape);
        double length = Dot(own, own);
        return length > Subspace.Negligible * Dot(shape, shape) ? (Dot(own, Weighted(levels)) / length, 1 / Math.Sqrt(length)) : (0, double.PositiveInfinity);
    }

    /// <summary>The levels as they would be without these faults.</summary>
    public double[] Without(List<Fault> faults)
    {
        double[] sound = [.. levels];
        faults.ForEach(fault => AddScaled(sound, -Measure(fault, faults).Size, fault.Shape));
        return sound;
    }

    /// <summary>At least 1 where a fault is both large and certain.</summary>
    public double Merit(Fault fault, List<Fault> among)
    {
        (double size, double error) = Measure(fault, among);
        return Math.Abs(size) / Math.Max(fault.LeastSize, fault.LeastScore * error);
    }

    /// <summary>The squared residuals in units of their scatter, and for each fault as much as it must explain.</summary>
    public double Cost(List<Fault> faults) => SpaceOf(faults).Rest(Weighted(levels)).Sum(rest => rest * rest) + faults.Sum(fault => fault.LeastScore * fault.LeastScore);

    /// <summary>For each volume that is far enough from what the others predict, how much it alone would explain.</summary>
    public List<Proposal> LoneFaults(Subspace space, double leastSize)
    {
        double[] rest = space.Rest(Weighted(levels));
        List<Proposal> faults = [];
        for (int volume = 0; volume < levels.Length; volume++)
        {
            if (Weights[volume] > 0 && space.Freedom(volume) is > Subspace.Negligible and var freedom && rest[volume] / freedom / Weights[volume] is var size && Math.Abs(size) >= leastSize)
            {
                faults.Add(new(Fault.Lone(volume, levels.Length, leastSize), rest[volume] * rest[volume] / freedom, size));
            }
        }

        return faults;
    }

    public Subspace SpaceOf(List<Fault> faults) => faults.Aggregate(smooth, (space, fault) => space.With(Weighted(fault.Shape)));

    public double[] Weighted(double[] values)
    {
        var weighted = new double[values.Length];
        for (int volume = 0; volume < values.Length; volume++)
        {
            weighted[volume] = Weights[volume] > 0 ? Weights[volume] * values[volume] : 0;
        }

        return weighted;
    }

    private static double[] Evenly(int count, AngularModel[] shells)
    {
        var weights = new double[count];
        Array.ForEach(shells, shell => Array.ForEach(shell.Volumes, volume => weights[volume] = 1));
        return weights;
    }

    private bool SparesEnough(Subspace space) =>
        Array.TrueForAll(shells, shell => shell.IsBaseline || shell.Volumes.Sum(space.Freedom) + Subspace.Negligible >= SparedShare * shell.Freedom);
}
