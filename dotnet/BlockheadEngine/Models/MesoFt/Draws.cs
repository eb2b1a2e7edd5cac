using System.Numerics;
using System.Runtime.CompilerServices;

namespace Blockhead.Models.MesoFt;

/// <summary>A SplitMix64 stream of random numbers for one unit of work.</summary>
internal struct Draws(int seed, int round, int unit)
{
    private const int TableBits = 12, TableMask = (1 << TableBits) - 1;

    private static readonly float[] Normals = TabulateNormals();

    private ulong state = Mix(Mix(Mix((ulong)seed) + (ulong)round) + (ulong)unit);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Below(int count) => (int)((Next() >> 32) * (ulong)count >> 32);

    /// <summary>Between 0 and 1, and neither.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Uniform() => ((int)(Next() >> 41) + 0.5f) * (1f / (1 << 23));

    /// <summary>Three independent standard normal numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3 Normal()
    {
        ulong bits = Next();
        return new(Normals[bits & TableMask], Normals[bits >> TableBits & TableMask], Normals[bits >> 2 * TableBits & TableMask]);
    }

    /// <summary>1, 1/2, 1/4 or 1/8. Steps of mixed sizes suit any noise level and temperature.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float StepSize() => (1 << Below(4)) * 0.125f;

    /// <summary>Metropolis's rule, for a cost that is minus the logarithm of the Gibbs ratio.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Accepts(float cost) => cost <= 0 || (cost < 16 && Uniform() < MathF.Exp(-cost));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong z)
    {
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
        z = (z ^ z >> 27) * 0x94D049BB133111EB;
        return z ^ z >> 31;
    }

    /// <summary>Box and Muller's transform of an even lattice, in pairs of opposite sign so that steps are symmetric.</summary>
    private static float[] TabulateNormals()
    {
        const int Half = 1 << (TableBits - 1);
        float[] half = [.. Enumerable.Range(0, Half).Select(n => (float)(Math.Sqrt(-2 * Math.Log((n + 0.5) / Half)) * Math.Cos(Math.Tau * 0.6180339887498949 * (n + 0.5))))];
        return [.. half, .. half.Select(value => -value)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Next() => Mix(state += 0x9E3779B97F4A7C15);
}
