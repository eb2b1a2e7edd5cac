using System.Runtime.CompilerServices;
using static Blockhead.Compute.Wide;

namespace Blockhead.Compute;

/// <summary>Solves a different symmetric positive definite system in each lane. A matrix is its lower triangle, row after row.</summary>
internal static unsafe class WideCholesky
{
    /// <summary>A pivot is kept above this share of its diagonal entry, so that rounding cannot make it negative.</summary>
    private const float SmallestPivot = 1e-6f;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int At(int row, int column) => (row * (row + 1) >> 1) + column;

    public static int EntryCount(int size) => At(size, 0);

    /// <summary>Overwrites the matrix with its factor and the right-hand side with the solution.</summary>
    public static void Solve(Span<Lanes> matrix, Span<Lanes> right)
    {
        int size = right.Length;
        fixed (Lanes* factor = matrix[..EntryCount(size)], x = right)
        {
            for (int column = 0; column < size; column++)
            {
                Eliminate(factor, x, column, size);
            }

            for (int row = size - 1; row >= 0; row--)
            {
                Lanes* entries = factor + At(row, 0);
                Lanes solved = x[row] *= entries[row];
                for (nint k = 0; k < row; k++)
                {
                    x[k] = MulAdd(-solved, entries[k], x[k]);
                }
            }
        }
    }

    /// <summary>rᵀM⁻¹r, from the factor of M that <see cref="Solve"/> left.</summary>
    /// <param name="scratch">As long as r.</param>
    public static Lanes InverseForm(ReadOnlySpan<Lanes> factor, ReadOnlySpan<float> r, Span<Lanes> scratch)
    {
        Lanes form = Lanes.Zero;
        for (int row = 0; row < r.Length; row++)
        {
            ReadOnlySpan<Lanes> entries = factor.Slice(At(row, 0), row + 1);
            Lanes known = Lanes.Zero;
            for (int k = 0; k < row; k++)
            {
                known = MulAdd(entries[k], scratch[k], known);
            }

            Lanes solved = scratch[row] = (r[row] - known) * entries[row];
            form = MulAdd(solved, solved, form);
        }

        return form;
    }

    /// <summary>Finishes one column of the factor, with the reciprocal on its diagonal, and one step of the forward substitution.</summary>
    private static void Eliminate(Lanes* factor, Lanes* x, int column, int size)
    {
        Lanes* pivot = factor + At(column, 0);
        Lanes squares = Lanes.Zero, known = Lanes.Zero;
        for (nint k = 0; k < column; k++)
        {
            squares = MulAdd(pivot[k], pivot[k], squares);
            known = MulAdd(pivot[k], x[k], known);
        }

        Lanes scale = pivot[column] = 1f / Sqrt(Max(pivot[column] - squares, SmallestPivot * pivot[column]));
        x[column] = (x[column] - known) * scale;
        for (int row = column + 1; row < size; row += 4)
        {
            // Past the end the last row stands in, and is given the same value again.
            Lanes* a = factor + At(row, 0), b = factor + At(Math.Min(row + 1, size - 1), 0);
            Lanes* c = factor + At(Math.Min(row + 2, size - 1), 0), d = factor + At(Math.Min(row + 3, size - 1), 0);
            Lanes restA = a[column], restB = b[column], restC = c[column], restD = d[column];
            for (nint k = 0; k < column; k++)
            {
                Lanes value = -pivot[k];
                restA = MulAdd(value, a[k], restA);
                restB = MulAdd(value, b[k], restB);
                restC = MulAdd(value, c[k], restC);
                restD = MulAdd(value, d[k], restD);
            }

            a[column] = restA * scale;
            b[column] = restB * scale;
            c[column] = restC * scale;
            d[column] = restD * scale;
        }
    }
}
