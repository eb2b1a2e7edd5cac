namespace Blockhead.Imaging;

/// <summary>Volumes with nearly one b-value. <paramref name="B"/> is their mean, in s/mm².</summary>
internal sealed record Shell(double B, int[] Volumes)
{
    public bool IsUnweighted => B <= GradientTable.UnweightedLimit;

    /// <summary>Whether its b-values differ by more than rounding.</summary>
    public bool IsJittered { get; init; }
}

/// <summary>The diffusion weighting of each volume: b in s/mm², and a unit RAS direction that is zero where there is none.</summary>
internal sealed class GradientTable
{
    /// <summary>Scanners write b=0 as anything up to this.</summary>
    public const double UnweightedLimit = 50;

    /// <summary>Up to this b, tissue keeps over four fifths of its signal.</summary>
    public const double BaselineLimit = 200;

    /// <summary>Jitter can split one weighting into several shells, but leaves no wider gap between them.</summary>
    private const double WidestJitterGap = 150;

    private const double Rounding = 0.5;

    public GradientTable(IReadOnlyList<double> bValues, IReadOnlyList<Vec3> directionsRas)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(directionsRas.Count, bValues.Count);
        BValues = [.. bValues];
        DirectionsRas = [.. directionsRas.Select(direction => direction.Unit())];
        Shells = GroupIntoShells(BValues);
        double[] sorted = [.. BValues.Order()];
        TellsDiffusivity = Shells.Count > 1 && (Shells[^1].B >= 2 * Shells[0].B || sorted.Zip(sorted.Skip(1), (low, high) => high - low).Max() > WidestJitterGap);
    }

    public IReadOnlyList<double> BValues { get; }

    public IReadOnlyList<Vec3> DirectionsRas { get; }

    /// <summary>By rising b. The unweighted volumes, if any, are the first shell.</summary>
    public IReadOnlyList<Shell> Shells { get; }

    public int Count => BValues.Count;

    /// <summary>Whether the b-values differ enough to tell S0 from diffusivity. One shell does not, however it is jittered.</summary>
    public bool TellsDiffusivity { get; }

    /// <summary>The unweighted shell, or else a lowest shell that can stand for it.</summary>
    public Shell? Baseline => Shells is [var lowest, ..] && (lowest.IsUnweighted || (TellsDiffusivity && lowest.B <= BaselineLimit)) ? lowest : null;

    /// <summary>The lowest shell that is more than jitter above the first, or else the highest.</summary>
    public Shell SecondShell => Shells.FirstOrDefault(shell => shell.B - Shells[0].B > WidestJitterGap) ?? Shells[^1];

    /// <summary>All but the <see cref="Baseline"/>.</summary>
    public IEnumerable<Shell> WeightedShells => Shells.Skip(Baseline is null ? 0 : 1);

    /// <summary>Shell by shell.</summary>
    public IEnumerable<int> WeightedVolumes => WeightedShells.SelectMany(shell => shell.Volumes);

    /// <summary>Whether two b-values are the same weighting, give or take a scanner's jitter.</summary>
    public static bool SameShell(double a, double b) =>
        Math.Min(a, b) <= UnweightedLimit ? Math.Max(a, b) <= UnweightedLimit : Math.Abs(a - b) <= Math.Max(UnweightedLimit, 0.05 * Math.Min(a, b));

    public GradientTable Select(IReadOnlyList<int> volumes) => new([.. volumes.Select(v => BValues[v])], [.. volumes.Select(v => DirectionsRas[v])]);

    /// <summary>The shell of the volume whose b is nearest. That need not be the shell with the nearest mean.</summary>
    public int NearestShell(double b) => Enumerable.Range(0, Shells.Count).MinBy(shell => Shells[shell].Volumes.Min(volume => Math.Abs(BValues[volume] - b)));

    /// <summary>A function of each volume's b and direction, less its mean on the volume's shell. It is zero for the baseline.</summary>
    public double[] LessShellMeans(Func<double, Vec3, double> value)
    {
        var values = new double[Count];
        foreach (Shell shell in WeightedShells)
        {
            double mean = shell.Volumes.Average(volume => value(BValues[volume], DirectionsRas[volume]));
            Array.ForEach(shell.Volumes, volume => values[volume] = value(BValues[volume], DirectionsRas[volume]) - mean);
        }

        return values;
    }

    /// <summary>These volumes, a group for each direction. Opposite directions, and those within a degree, are one.</summary>
    public List<List<int>> ByDirection(IEnumerable<int> volumes)
    {
        double sameCosine = Math.Cos(double.DegreesToRadians(1));
        var groups = new List<List<int>>();
        foreach (int volume in volumes)
        {
            if (groups.Find(group => Math.Abs(DirectionsRas[group[0]].Dot(DirectionsRas[volume])) >= sameCosine) is not { } same)
            {
                groups.Add(same = []);
            }

            same.Add(volume);
        }

        return groups;
    }

    private static Shell[] GroupIntoShells(IReadOnlyList<double> bValues)
    {
        var groups = new List<List<int>>();
        foreach (int volume in Enumerable.Range(0, bValues.Count).OrderBy(v => bValues[v]))
        {
            if (groups.Count == 0 || !SameShell(bValues[groups[^1][0]], bValues[volume]))
            {
                groups.Add([]);
            }

            groups[^1].Add(volume);
        }

        return [.. groups.Select(group => new Shell(group.Average(v => bValues[v]), [.. group.Order()]) { IsJittered = bValues[group[^1]] - bValues[group[0]] > Rounding })];
    }
}
