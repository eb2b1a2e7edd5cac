using static Blockhead.Compute.Wide;

namespace Blockhead.Compute;

/// <summary>Σ row·rowᵀ over many rows and all their lanes. Rows wait in a buffer, so that nine sums at a time can stay in registers.</summary>
internal sealed class GramSum
{
    // An even number are buffered, so rows that are always taken in pairs can be filled in together.
    private const int Tile = 3, Buffered = 8;

    private readonly int stride;
    private readonly AlignedLanes rows, sums;
    private int width, waiting;

    /// <param name="mostWidth">A multiple of three.</param>
    public GramSum(int mostWidth) => (stride, rows, sums) = (mostWidth, new(Buffered * mostWidth), new(mostWidth * mostWidth));

    /// <summary>An entry with b ≤ a, once <see cref="Flush"/> has been called.</summary>
    public float this[int a, int b] => Sum(sums[(a / Tile * (a / Tile + 1) / 2 + b / Tile) * Tile * Tile + a % Tile * Tile + b % Tile]);

    /// <param name="used">How many entries of each row count.</param>
    public void Clear(int used)
    {
        (width, waiting) = ((used + Tile - 1) / Tile * Tile, 0);
        sums.Row(0, width * (width + Tile) / 2).Clear();
    }

    /// <summary>A row to fill in.</summary>
    public Span<Lanes> Next()
    {
        if (waiting == Buffered)
        {
            Flush();
        }

        return rows.Row(waiting++, stride);
    }

    public void Flush()
    {
        ReadOnlySpan<Lanes> all = rows.Row(0, waiting * stride);
        for (int a = 0, tile = 0; a < width && waiting > 0; a += Tile)
        {
            for (int b = 0; b <= a; b += Tile)
            {
                AddTile(all[a..], all[b..], stride, sums.Row(tile++, Tile * Tile));
            }
        }

        waiting = 0;
    }

    private static void AddTile(ReadOnlySpan<Lanes> left, ReadOnlySpan<Lanes> right, int stride, Span<Lanes> tile)
    {
        Lanes s8 = tile[8], s7 = tile[7], s6 = tile[6], s5 = tile[5], s4 = tile[4], s3 = tile[3], s2 = tile[2], s1 = tile[1], s0 = tile[0];
        for (int at = 0; at < left.Length; at += stride)
        {
            ReadOnlySpan<Lanes> a = left.Slice(at, Tile), b = right.Slice(at, Tile);
            Lanes x = b[0], y = b[1], z = b[2], first = a[0], second = a[1], third = a[2];
            s0 = MulAdd(first, x, s0);
            s1 = MulAdd(first, y, s1);
            s2 = MulAdd(first, z, s2);
            s3 = MulAdd(second, x, s3);
            s4 = MulAdd(second, y, s4);
            s5 = MulAdd(second, z, s5);
            s6 = MulAdd(third, x, s6);
            s7 = MulAdd(third, y, s7);
            s8 = MulAdd(third, z, s8);
        }

        (tile[0], tile[1], tile[2], tile[3], tile[4], tile[5], tile[6], tile[7], tile[8]) = (s0, s1, s2, s3, s4, s5, s6, s7, s8);
    }
}
