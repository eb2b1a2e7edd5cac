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

        FirstWeighted = table.Shells[0].IsUnweighted ? Shells[0].End : 0;
    }

    /// <summary>The table's row for each of our columns.</summary>
    public int[] Volumes { get; }

    public float[] B { get; }

    public Vector3[] Directions { get; }

    public (int Start, int End)[] Shells { get; }

    public int FirstWeighted { get; }

    public int Count => Volumes.Length;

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
