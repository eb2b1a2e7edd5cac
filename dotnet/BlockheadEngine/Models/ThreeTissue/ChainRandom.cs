using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Blockhead.Compute;

namespace Blockhead.Models.ThreeTissue;

/// <summary>Random numbers as a hash of a key and a counter, in 32-bit integers alone, so that any processor makes the same ones in any order.</summary>
internal static class ChainRandom
{
    /// <summary>A move has three slots for its proposal, then this one for its verdict.</summary>
    public const int VerdictSlot = 3;

    /// <summary>The mean, and the reciprocal of the deviation, of a sum of four bytes.</summary>
    public const float BellMean = 510, BellScale = 1 / 147.8f;

    public const float UniformScale = 1f / (1 << 23);

    private const uint First = 0x85EBCA6B, Second = 0xC2B2AE35;

    public static uint Key(int seed, int voxel, int chain) => Mix(Mix(Mix((uint)seed) + (uint)voxel) + (uint)chain);

    /// <summary>Sweep -1 scatters the start. The count is hashed, so that no key's stream is a shifted copy of another's.</summary>
    public static uint Counter(int sweep, int move, int slot) => Mix((uint)((((sweep + 1) * SweepStep.Count + move) * (VerdictSlot + 1)) + slot + 1));

    /// <summary>The finaliser of MurmurHash3.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Mix(uint x)
    {
        x = (x ^ (x >> 16)) * First;
        x = (x ^ (x >> 13)) * Second;
        return x ^ (x >> 16);
    }

    /// <summary>Nearly a standard Gaussian, and exactly symmetric, which is all that a proposal needs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Bell(Vector512<uint> keys, uint counter)
    {
        Vector512<uint> bits = Bits(keys, counter), alternate = Vector512.Create(0x00FF00FFu), pairs = (bits & alternate) + ((bits >> 8) & alternate);
        return (Vector512.ConvertToSingle(((pairs + (pairs << 16)) >> 16).AsInt32()) - BellMean) * BellScale;
    }

    /// <summary>Strictly between 0 and 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Uniform(Vector512<uint> keys, uint counter) => (Vector512.ConvertToSingle((Bits(keys, counter) >> 9).AsInt32()) + 0.5f) * UniformScale;

    public static float Bell(uint key, uint counter)
    {
        uint bits = Mix(key ^ counter), pairs = (bits & 0x00FF00FF) + ((bits >> 8) & 0x00FF00FF);
        return ((int)((pairs + (pairs << 16)) >> 16) - BellMean) * BellScale;
    }

    public static float Uniform(uint key, uint counter) => ((int)(Mix(key ^ counter) >> 9) + 0.5f) * UniformScale;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<uint> Bits(Vector512<uint> keys, uint counter)
    {
        Vector512<uint> x = keys ^ Vector512.Create(counter);
        x = (x ^ (x >> 16)) * First;
        x = (x ^ (x >> 13)) * Second;
        return x ^ (x >> 16);
    }
}
