using System.Numerics;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Sticks;

/// <summary>A gradient table that can determine balls and sticks, with b in ms/µm² so that diffusivities are near one.</summary>
internal sealed class SticksScheme
{
    /// <summary>1 µm²/ms in mm²/s.</summary>
    public const double DiffusivityUnit = 1e-3;

    /// <summary>In µm²/ms. Water at body temperature has 3; flow can mimic more.</summary>
    public const float LeastDiffusivity = 0.001f, MostDiffusivity = 5;

    /// <summary>Twice a stick's unknowns.</summary>
    public const int DirectionsPerStick = 6;

    public SticksScheme(GradientTable gradients)
    {
        Shells = [.. gradients.Shells];
        (Weighted, SecondShell) = ([.. gradients.WeightedShells], gradients.SecondShell);
        int[] volumes = [.. Weighted.SelectMany(shell => shell.Volumes)];
        DirectionCount = gradients.ByDirection(volumes).Count;
        if (DirectionCount < DirectionsPerStick)
        {
            throw new BadInputException($"The model 'sticks' needs at least {DirectionsPerStick} different gradient directions, and the scan has {DirectionCount}.");
        }

        if (!gradients.TellsDiffusivity)
        {
            throw new BadInputException($"The model 'sticks' needs a b=0 volume or a second shell to tell S0 from diffusivity, and the scan has only b={gradients.BValues.Average():F0}.");
        }

        Vec3 Moment(int axis) => volumes.Select(volume => gradients.DirectionsRas[volume]).Aggregate(Vec3.Zero, (sum, g) => sum + g[axis] * g);
        if (new Mat3(Moment(0), Moment(1), Moment(2)).SymmetricEigen().Values.Z < 1e-3 * volumes.Length)
        {
            throw new BadInputException("The model 'sticks' cannot find a direction in space: the scan's gradient directions all lie in one plane.");
        }

        B = [.. gradients.BValues.Select(b => (float)(b * DiffusivityUnit))];
        Directions = [.. gradients.DirectionsRas.Select(direction => direction.ToSingle())];
        Basis = [.. gradients.DirectionsRas.Select(direction => Array.ConvertAll(Harmonics.At(direction), value => (float)value))];
        Grams = Array.ConvertAll(Weighted, GramOf);
    }

    public static Harmonics Harmonics { get; } = new(4);

    public Shell[] Shells { get; }

    public Shell[] Weighted { get; }

    public Shell SecondShell { get; }

    public float[] B { get; }

    public Vector3[] Directions { get; }

    /// <summary>The harmonics in each volume's direction.</summary>
    public float[][] Basis { get; }

    /// <summary>For each weighted shell, the lower triangle of the sum of Y·Yᵀ.</summary>
    public float[][] Grams { get; }

    public int Count => B.Length;

    public int DirectionCount { get; }

    public int MostSticks => Math.Min(SticksFit.MostSticks, DirectionCount / DirectionsPerStick);

    public static Lanes Mean(Shell shell, ReadOnlySpan<Lanes> values)
    {
        Lanes sum = Lanes.Zero;
        foreach (int volume in shell.Volumes)
        {
            sum += values[volume];
        }

        return sum * (1f / shell.Volumes.Length);
    }

    public void RemoveMeans(Span<Lanes> values)
    {
        foreach (Shell shell in Shells)
        {
            Lanes mean = Mean(shell, values);
            foreach (int volume in shell.Volumes)
            {
                values[volume] -= mean;
            }
        }
    }

    private float[] GramOf(Shell shell) =>
        [.. Enumerable.Range(0, Harmonics.Count).SelectMany(i => Enumerable.Range(0, i + 1).Select(j => shell.Volumes.Sum(volume => Basis[volume][i] * Basis[volume][j])))];
}
