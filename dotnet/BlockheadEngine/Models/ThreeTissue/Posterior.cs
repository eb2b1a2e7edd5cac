using Blockhead.Imaging;

namespace Blockhead.Models.ThreeTissue;

/// <summary>Turns each voxel's draws into its values in the maps. Threads may add different rows at once.</summary>
internal sealed class Posterior
{
    private const double ConeShare = 0.95;

    private readonly Dictionary<string, RegionValues> values = [];
    private readonly (TissueMaps.Quantity Quantity, float[] Means, float[] Deviations)[] moments;
    private readonly double sigma;
    private readonly float mainB;

    public Posterior(Region region, double sigma, float mainB)
    {
        (this.sigma, this.mainB) = (sigma, mainB);
        Maps = TissueMaps.Create((name, width) => values[name] = new(region, width));
        moments = [.. TissueMaps.Quantities.Select(quantity => (quantity, values[quantity.Name].Values, values[quantity.Name + TissueMaps.DeviationSuffix].Values))];
    }

    public VoxelMap[] Maps { get; }

    /// <summary>One chain alone is the mark of a fit that was cut short. It gives rough means, and no uncertainties.</summary>
    public void Add(int row, ReadOnlySpan<float> draws, int chains)
    {
        Span<double> series = new double[draws.Length / Draw.Width];
        double worst = 0;
        foreach ((TissueMaps.Quantity quantity, float[] means, float[] deviations) in moments)
        {
            for (int n = 0; n < series.Length; n++)
            {
                series[n] = quantity.Of(draws.Slice(n * Draw.Width, Draw.Width), sigma);
            }

            (double mean, double deviation, double rHat) = Moments(series, chains);
            (means[row], deviations[row], worst) = ((float)mean, (float)deviation, Math.Max(worst, rHat));
        }

        float Mean(string name) => values[name].Values[row];
        (Vec3 axis, double cone) = Directions(draws, series);
        (Mean(TissueMaps.White) * axis).ToSingle().CopyTo(values[PeaksMap.Name][row]);
        new Vec3(Mean(TissueMaps.Csf), Mean(TissueMaps.White), Mean(TissueMaps.Grey)).ToSingle().CopyTo(values[TissueMaps.Rgb][row]);
        (values[TissueMaps.RHat].Values[row], values[TissueMaps.Cone].Values[row]) = ((float)worst, chains > 1 ? (float)cone : float.NaN);
        MatchCompartments(draws, values[TissueMaps.Compartments][row]);
    }

    /// <summary>Of chains laid end to end. R-hat is Brooks and Gelman's ratio of variances, V/W, without a square root.</summary>
    public static (double Mean, double Deviation, double RHat) Moments(ReadOnlySpan<double> series, int chains)
    {
        int length = series.Length / chains;
        double mean = Average(series), within = 0, between = 0;
        for (int chain = 0; chain < chains; chain++)
        {
            ReadOnlySpan<double> own = series.Slice(chain * length, length);
            double ownMean = Average(own);
            between += (ownMean - mean) * (ownMean - mean) / (chains - 1);
            foreach (double value in own)
            {
                within += (value - ownMean) * (value - ownMean);
            }
        }

        within /= chains * (length - 1);
        double pooled = (length - 1.0) / length * within + (chains + 1.0) / chains * between;
        return chains > 1 ? (mean, Math.Sqrt(pooled), within > 0 ? pooled / within : float.MaxValue) : (mean, double.NaN, double.NaN);
    }

    private static double Average(ReadOnlySpan<double> series)
    {
        double sum = 0;
        foreach (double value in series)
        {
            sum += value;
        }

        return sum / series.Length;
    }

    /// <summary>A fibre has no sign, so its mean is the main axis of the directions' scatter.</summary>
    private static (Vec3 Axis, double ConeDegrees) Directions(ReadOnlySpan<float> draws, Span<double> cosines)
    {
        static Vec3 At(ReadOnlySpan<float> all, int n) => new(all[n * Draw.Width + Draw.X], all[n * Draw.Width + Draw.Y], all[n * Draw.Width + Draw.Z]);
        Mat3 scatter = default;
        for (int n = 0; n < cosines.Length; n++)
        {
            scatter += Mat3.Outer(At(draws, n), At(draws, n));
        }

        Vec3 axis = scatter.SymmetricEigen().Vectors.Row0;
        for (int n = 0; n < cosines.Length; n++)
        {
            cosines[n] = Math.Abs(axis.Dot(At(draws, n).Unit()));
        }

        cosines.Sort();
        return (axis, double.RadiansToDegrees(Math.Acos(Math.Min(cosines[(int)((1 - ConeShare) * (cosines.Length - 1))], 1))));
    }

    /// <summary>
    /// The posterior is a curved ridge, so its mean parameters lie off it and predict badly.
    /// These give each compartment its mean signal instead, both unweighted and on the main shell.
    /// </summary>
    private void MatchCompartments(ReadOnlySpan<float> draws, Span<float> matched)
    {
        Span<double> sums = stackalloc double[Draw.SharedCount];
        for (int at = 0; at < draws.Length; at += Draw.Width)
        {
            ReadOnlySpan<float> draw = draws.Slice(at, Draw.Width);
            double weighted = 0;
            for (int tissue = 0; tissue <= Draw.WhiteSignal; tissue++)
            {
                double signal = draw[tissue] * draw[Draw.Csf + tissue];
                weighted = signal * Math.Exp(-mainB * draw[Draw.CsfDiffusivity + tissue]);
                sums[tissue] += signal;
                sums[Draw.CsfDiffusivity + tissue] += weighted;
            }

            sums[Draw.Excess] += weighted * Math.Exp(-mainB * draw[Draw.Excess]);
        }

        for (int p = 0; p < Draw.SharedCount; p++)
        {
            const double Tiny = 1e-300;
            matched[p] = (float)(p <= Draw.WhiteSignal
                ? sigma * sums[p] * Draw.Width / draws.Length
                : Draw.DiffusivityUnit / mainB * Math.Log((sums[p == Draw.Excess ? Draw.Radial : p - Draw.CsfDiffusivity] + Tiny) / (sums[p] + Tiny)));
        }
    }
}
