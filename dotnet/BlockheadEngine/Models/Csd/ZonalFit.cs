using Blockhead.Compute;

namespace Blockhead.Models.Csd;

/// <summary>Least squares for a signal that depends only on the angle to a fibre, is positive along it, and rises away from it.</summary>
internal sealed class ZonalFit(int lmax)
{
    private const int CheckedAngles = 45, Passes = 32;

    /// <summary>The weight of a fall between two checked angles, beside that of all the samples. It grows with each pass, since a sudden one overshoots.</summary>
    private const double FirstFallWeight = 0.01, Growth = 1.35;

    private readonly Harmonics harmonics = new(lmax);
    private readonly double[] normal = new double[WideCholesky.EntryCount(lmax / 2 + 1)], right = new double[lmax / 2 + 1];
    private double totalWeight;

    public void Add(double cosine, double signal, double weight)
    {
        double[] y = ZonalAt(cosine);
        AddOuter(normal, y, weight);
        totalWeight += weight;
        for (int i = 0; i < y.Length; i++)
        {
            right[i] += weight * y[i] * signal;
        }
    }

    /// <summary>The coefficients of Y(0, 0), Y(2, 0) and so on.</summary>
    public double[] Solve()
    {
        double[][] levels = [.. Enumerable.Range(0, CheckedAngles + 1).Select(n => ZonalAt(double.CosPi(0.5 * n / CheckedAngles)))];
        double[][] rises = [.. levels.Select((level, n) => n == 0 ? level : [.. level.Zip(levels[n - 1], (a, b) => a - b)])];
        double[] zonal = SolveWith([], 0);
        for (int pass = 0; pass < Passes; pass++)
        {
            zonal = SolveWith(Array.FindAll(rises, rise => rise.Zip(zonal, (a, b) => a * b).Sum() < 0), FirstFallWeight * Math.Pow(Growth, pass));
        }

        return zonal;
    }

    private static void AddOuter(double[] triangle, double[] y, double weight)
    {
        for (int i = 0; i < y.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                triangle[WideCholesky.At(i, j)] += weight * y[i] * y[j];
            }
        }
    }

    private double[] SolveWith(double[][] falls, double weight)
    {
        double[] penalised = [.. normal];
        foreach (double[] fall in falls)
        {
            AddOuter(penalised, fall, weight * totalWeight);
        }

        Lanes[] solution = Array.ConvertAll(right, value => Wide.Of((float)(value / totalWeight)));
        WideCholesky.Solve(Array.ConvertAll(penalised, value => Wide.Of((float)(value / totalWeight))), solution);
        return Array.ConvertAll(solution, value => (double)value[0]);
    }

    private double[] ZonalAt(double cosine)
    {
        double[] all = harmonics.At(new(0, 0, cosine)), zonal = new double[right.Length];
        for (int i = 0; i < zonal.Length; i++)
        {
            zonal[i] = all[Harmonics.Index(2 * i, 0)];
        }

        return zonal;
    }
}
