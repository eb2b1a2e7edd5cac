using static Blockhead.Noise.Rows;

namespace Blockhead.Screening;

/// <summary>What a linear model can express, as orthonormal rows with one number a volume.</summary>
internal sealed class Subspace(double[][] rows)
{
    /// <summary>A column that keeps less than this share of its squared length is expressed already.</summary>
    public const double Negligible = 1e-6;

    public static Subspace Empty { get; } = new([]);

    public double[][] Rows => rows;

    /// <summary>The column that is 1 in a range of volumes.</summary>
    public static double[] Marking(int count, int first, int length = 1)
    {
        var column = new double[count];
        Array.Fill(column, 1, first, length);
        return column;
    }

    public Subspace With(double[] column)
    {
        // Twice, since once leaves rounding errors that grow with each row.
        double[] rest = Rest(Rest(column));
        double left = Dot(rest, rest);
        return left > Negligible * Dot(column, column) ? new([.. rows, Array.ConvertAll(rest, value => value / Math.Sqrt(left))]) : this;
    }

    /// <summary>The residual of a least-squares fit.</summary>
    public double[] Rest(double[] values)
    {
        double[] rest = [.. values];
        foreach (double[] row in rows)
        {
            AddScaled(rest, -Dot(row, rest), row);
        }

        return rest;
    }

    /// <summary>How much of a volume's error stays in its residual.</summary>
    public double Freedom(int volume)
    {
        double left = 1;
        foreach (double[] row in rows)
        {
            left -= row[volume] * row[volume];
        }

        return left;
    }
}
