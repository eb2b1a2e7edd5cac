using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>A quadratic model of the loss around one block: Cost - 2 Descent·step + step·Curvature·step.</summary>
internal sealed class NormalEquations
{
    private const int N = Parameter.Count;

    private readonly double[] curvature = new double[N * N], factor = new double[N * N];

    /// <summary>The loss with the block, less the loss without it.</summary>
    public double Cost { get; set; }

    public double[] Descent { get; } = new double[N];

    public ref double Curvature(int a, int b) => ref curvature[a > b ? a * N + b : b * N + a];

    public void Clear()
    {
        Cost = 0;
        Array.Clear(curvature);
        Array.Clear(Descent);
    }

    /// <summary>Adds weight·residual² for one observation with these derivatives by consecutive parameters.</summary>
    public void AddRow(int first, ReadOnlySpan<double> slopes, double residual, double weight)
    {
        Cost += weight * residual * residual;
        for (int a = 0; a < slopes.Length; a++)
        {
            Descent[first + a] += weight * residual * slopes[a];
            for (int b = 0; b <= a; b++)
            {
                Curvature(first + a, first + b) += weight * slopes[a] * slopes[b];
            }
        }
    }

    /// <summary>The damped Gauss-Newton step in the free parameters (ascending), by Cholesky. Returns the fall in cost that it promises.</summary>
    public double Solve(ReadOnlySpan<int> free, ReadOnlySpan<double> ridge, double damping, Span<double> step)
    {
        Span<double> x = stackalloc double[N];
        double promised = 0;
        for (int a = 0; a < free.Length; a++)
        {
            Span<double> row = factor.AsSpan(a * N, a + 1);
            double diagonal = (1 + damping) * (curvature[free[a] * (N + 1)] + ridge[free[a]]), pivot = diagonal, right = Descent[free[a]];
            for (int b = 0; b < a; b++)
            {
                double entry = curvature[free[a] * N + free[b]];
                for (int k = 0; k < b; k++)
                {
                    entry -= row[k] * factor[b * N + k];
                }

                row[b] = entry *= factor[b * N + b];
                pivot -= entry * entry;
                right -= entry * x[b];
            }

            // The diagonal is kept inverted.
            row[a] = 1 / Math.Sqrt(Math.Max(pivot, 1e-6 * diagonal));
            x[a] = right * row[a];
            promised += x[a] * x[a];
        }

        step.Clear();
        for (int a = free.Length - 1; a >= 0; a--)
        {
            for (int b = a + 1; b < free.Length; b++)
            {
                x[a] -= factor[b * N + a] * x[b];
            }

            step[free[a]] = x[a] *= factor[a * N + a];
        }

        return promised;
    }
}
