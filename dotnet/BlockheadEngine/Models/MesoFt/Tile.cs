using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Blockhead.Models.MesoFt;

/// <summary>A box of voxels that one thread may change. It reads as far as a connection reaches beyond them.</summary>
internal sealed class Tile(int firstI, int firstJ, int firstK, (int I, int J, int K) size, Voxel[] voxels)
{
    private const int SideInUnits = 8, Colours = 8;

    public Voxel[] Voxels => voxels;

    /// <summary>A checkerboard at a random offset, by colour. Tiles of one colour lie a whole tile apart.</summary>
    public static List<Tile>[] Checkerboard(Field field, Draws draws)
    {
        int Side(int axis) => (int)Math.Ceiling(SideInUnits * field.Lattice.VoxelsPerUnit[axis] - 1e-3);
        (int I, int J, int K) size = (Side(0), Side(1), Side(2)), shift = (draws.Below(size.I), draws.Below(size.J), draws.Below(size.K));
        List<Tile>[] colours = [.. Enumerable.Range(0, Colours).Select(_ => new List<Tile>())];
        foreach (var group in field.Voxels.GroupBy(voxel => ((voxel.I + shift.I) / size.I, (voxel.J + shift.J) / size.J, (voxel.K + shift.K) / size.K)))
        {
            (int i, int j, int k) = group.Key;
            colours[i % 2 + j % 2 * 2 + k % 2 * 4].Add(new(i * size.I - shift.I, j * size.J - shift.J, k * size.K - shift.K, size, [.. group]));
        }

        return colours;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Holds([NotNullWhen(true)] Voxel? voxel) =>
        voxel is not null && (uint)(voxel.I - firstI) < size.I && (uint)(voxel.J - firstJ) < size.J && (uint)(voxel.K - firstK) < size.K;

    /// <summary>Whether a port may be rewired. One that does not exist may.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Holds(Port port) => !port.Exists || Holds(port.Segment.Voxel);
}
