using System.Numerics;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>A gradient table as the kernels want it: shell by shell, in single precision, with b in ms/µm².</summary>
internal sealed class Scheme
{
    /// <summary>µm²/ms in one mm²/s. In these units b and diffusivity are both near 1.</summary>
    public const double DiffusivityScale = 1000;

    public Scheme(GradientTable table)
    {
        Volumes = [.. table.Shells.SelectMany(shell => shell.Volumes)];
        B = [.. Volumes.Select(volume => (float)(table.BValues[volume] / DiffusivityScale))];
        Directions = [.. Volumes.Select(volume => table.DirectionsRas[volume].ToSingle())];
        Shells = new (int, int)[table.Shells.Count];
        for (int shell = 0, start = 0; shell < Shells.Length; start = Shells[shell++].End)
        {
            Shells[shell] = (start, start + table.Shells[shell].Volumes.Length);
        }

        FirstWeighted = table.Baseline is null ? 0 : Shells[0].End;
        Jitter = [.. table.Shells.SelectMany(shell =>
        {
            double[] offsets = Array.ConvertAll(shell.Volumes, volume => table.BValues[volume] - shell.B);
            double scale = shell.IsJittered ? 1 / Math.Sqrt(offsets.Sum(offset => offset * offset)) : 0;
            return offsets.Select(offset => (float)(scale * offset));
        })];
        IsJittered = [.. table.Shells.Select(shell => shell.IsJittered)];
    }

    /// <summary>The table's row for each of our columns.</summary>
    public int[] Volumes { get; }

    public float[] B { get; }

    public Vector3[] Directions { get; }

    public (int Start, int End)[] Shells { get; }

    public int FirstWeighted { get; }

    /// <summary>Each column's b less its shell's mean, as a unit vector for each shell: the shape of a background's slope in b. Zero where the shell has one b.</summary>
    public float[] Jitter { get; }

    /// <summary>By shell.</summary>
    public bool[] IsJittered { get; }

    public int Count => Volumes.Length;

    /// <summary>Takes from a shell's columns their slope in b, and returns it.</summary>
    public Lanes RemoveSlope(Span<Lanes> columns, int shell)
    {
        (int start, int end) = Shells[shell];
        Lanes slope = Lanes.Zero;
        for (int j = start; j < end; j++)
        {
            slope += columns[j] * Jitter[j];
        }

        for (int j = start; j < end; j++)
        {
            columns[j] -= slope * Jitter[j];
        }

        return slope;
    }

    public Lanes Mean(ReadOnlySpan<Lanes> columns, int shell)
    {
        (int start, int end) = Shells[shell];
        Lanes sum = Lanes.Zero;
        foreach (Lanes column in columns[start..end])
        {
            sum += column;
        }

        return sum * (1f / (end - start));
    }
}
