using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>
/// The signal that bundles predict: in each voxel and shell, mean · (1 + Σ amount · shape(cos²)). A voxel's fibres are those of the bundles in it,
/// each with its share times its profile's density there. The shape is a sum of the Legendre polynomials of degrees 2, 4 and 6, fitted for each shell.
/// </summary>
/// <param name="Fibres">As a <see cref="PeaksMap"/>.</param>
internal sealed record BundleSignal(RegionValues ShellMeans, RegionValues Fibres, GradientTable Gradients, Vec3[] Shapes)
{
    public const string ShellMeansMap = "shell-means";
    public const int MostFibres = 3;

    /// <summary>Bundles within 30 degrees share their fibres, which the density of each has counted already.</summary>
    private const double SameCosine = 0.866;

    private const int MostVoxelsForShape = 20_000, RunRows = 1024;

    /// <summary>Null where each shell has one b-value.</summary>
    public ShellDecay? Decay { get; init; }

    public long NumberCount => ShellMeans.Values.Length + 3L * Gradients.WeightedShells.Count() + (Decay?.NumberCount ?? 0);

    public static BundleSignal Fit(FitProblem problem, Head head, IEnumerable<(Bundle Bundle, Part[] Parts)> bundles, ParallelOptions parallel)
    {
        (RegionValues observed, GradientTable table) = (problem.Observed, problem.Gradients);
        var means = new RegionValues(problem.Region, table.Shells.Count);
        Parallel.For(0, problem.Region.Count, parallel, row =>
        {
            for (int shell = 0; shell < means.Width; shell++)
            {
                foreach (int volume in table.Shells[shell].Volumes)
                {
                    means[row][shell] += observed[row][volume] / table.Shells[shell].Volumes.Length;
                }
            }
        });
        var signal = new BundleSignal(means, Merged(problem.Region, head, bundles), table, new Vec3[means.Width]);
        int[] rows = EvenSpread.Of([.. Enumerable.Range(0, problem.Region.Count).Where(row => !float.IsNaN(signal.Fibres[row][0]))], MostVoxelsForShape);
        foreach ((int index, Shell shell) in table.Shells.Index().Where(pair => pair.Item != table.Baseline))
        {
            (Mat3 normal, Vec3 right) = (default, default);
            foreach (int row in rows)
            {
                foreach (int volume in shell.Volumes)
                {
                    Vec3 terms = means[row][index] * Terms(signal.Fibres[row], table.DirectionsRas[volume]);
                    (normal, right) = (normal + Mat3.Outer(terms, terms), right + (observed[row][volume] - means[row][index]) * terms);
                }
            }

            signal.Shapes[index] = (normal + (1e-6 * normal.Row0.X + 1e-30) * Mat3.Identity).Inverse() * right;
        }

        return ShellDecay.IsNeeded(table) ? signal with { Decay = ShellDecay.Fit(problem, signal.Predict(table, parallel), means, parallel) } : signal;
    }

    public RegionValues Predict(GradientTable gradients, ParallelOptions parallel)
    {
        int[] shells = [.. gradients.BValues.Select(Gradients.NearestShell)];
        Vec3[] directions = [.. gradients.DirectionsRas];
        var predicted = new RegionValues(ShellMeans.Region, gradients.Count);
        Threads.ForEachRun(predicted.Region.Count, RunRows, parallel, (first, end) =>
        {
            for (int row = first; row < end; row++)
            {
                Span<float> signal = predicted[row], means = ShellMeans[row], fibres = Fibres[row];
                for (int volume = 0; volume < signal.Length; volume++)
                {
                    signal[volume] = means[shells[volume]] * (float)Math.Max(0, 1 + Shapes[shells[volume]].Dot(Terms(fibres, directions[volume])));
                }
            }
        });
        Decay?.Apply(predicted, gradients, ShellMeans);
        return predicted;
    }

    private static Vec3 Terms(ReadOnlySpan<float> fibres, Vec3 gradient)
    {
        Vec3 sum = Vec3.Zero;
        for (; fibres.Length > 0 && !float.IsNaN(fibres[0]); fibres = fibres[3..])
        {
            var fibre = new Vec3(fibres[0], fibres[1], fibres[2]);
            double square = fibre.Dot(fibre) + 1e-30, along = fibre.Dot(gradient), c = along * along / square;
            sum += Math.Sqrt(square) * new Vec3(1.5 * c - 0.5, ((35 * c - 30) * c + 3) / 8, (((231 * c - 315) * c + 105) * c - 5) / 16);
        }

        return sum;
    }

    private static RegionValues Merged(Region region, Head head, IEnumerable<(Bundle Bundle, Part[] Parts)> bundles)
    {
        var groups = new List<(Vec3 Sum, double Share)>?[head.Region.Count];
        foreach ((Bundle bundle, Part[] parts) in bundles)
        {
            foreach (Part part in parts)
            {
                double density = bundle.Profile[BundleMeter.Density][(int)Math.Round(Math.Clamp(part.Progress, 0, 1) * (Bundle.Nodes - 1))];
                Vec3 fibre = part.Share * (density > 0 ? density : 0) * Vec3.Of(part.Direction);
                List<(Vec3 Sum, double Share)> here = groups[part.Row] ??= new(MostFibres);
                int near = here.FindIndex(group => Math.Abs(group.Sum.Unit().Dot(fibre.Unit())) > SameCosine);
                if (near >= 0)
                {
                    here[near] = (here[near].Sum + Math.Sign(here[near].Sum.Dot(fibre)) * fibre, here[near].Share + part.Share);
                }
                else if (fibre != Vec3.Zero)
                {
                    here.Add((fibre, part.Share));
                }
            }
        }

        var peaks = new PeaksMap(region, MostFibres);
        for (int row = 0; row < region.Count; row++)
        {
            foreach ((Vec3 sum, double share) in (head.RowOf[region.Voxels[row]] is >= 0 and int inHead ? groups[inHead] : null) ?? [])
            {
                peaks.Add(row, sum / Math.Max(1, share));
            }
        }

        return peaks.ToMap("").Values;
    }
}
