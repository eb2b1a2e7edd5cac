using System.Runtime.InteropServices;
using static Blockhead.Compute.Wide;

namespace Blockhead.Compute;

/// <summary>One matrix that multiplies a different vector in each lane.</summary>
internal sealed class WideMatrix
{
    private readonly float[] entries;
    private readonly int rows, columns;

    public WideMatrix(int rows, int columns, Func<int, int, double> entry)
    {
        (this.rows, this.columns, entries) = (rows, columns, new float[rows * columns]);
        for (int index = 0; index < entries.Length; index++)
        {
            entries[index] = (float)entry(index / columns, index % columns);
        }
    }

    public unsafe void Multiply(ReadOnlySpan<Lanes> vector, Span<Lanes> product)
    {
        fixed (float* matrix = entries)
        fixed (Lanes* x = vector[..columns], y = &MemoryMarshal.GetReference(product[..rows]))
        {
            nint width = columns, row = 0;

            // Four rows at once share each load of the vector, and hide the latency of the additions.
            for (; row + 4 <= rows; row += 4)
            {
                float* a = matrix + row * width, b = a + width, c = b + width, d = c + width;
                Lanes sumA = Lanes.Zero, sumB = Lanes.Zero, sumC = Lanes.Zero, sumD = Lanes.Zero;
                for (nint column = 0; column < width; column++)
                {
                    Lanes value = x[column];
                    sumA = MulAdd(value, Of(a[column]), sumA);
                    sumB = MulAdd(value, Of(b[column]), sumB);
                    sumC = MulAdd(value, Of(c[column]), sumC);
                    sumD = MulAdd(value, Of(d[column]), sumD);
                }

                y[row] = sumA;
                y[row + 1] = sumB;
                y[row + 2] = sumC;
                y[row + 3] = sumD;
            }

            for (; row < rows; row++)
            {
                float* a = matrix + row * width;
                Lanes sum = Lanes.Zero;
                for (nint column = 0; column < width; column++)
                {
                    sum = MulAdd(x[column], Of(a[column]), sum);
                }

                y[row] = sum;
            }
        }
    }
}
