using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Screening;

/// <summary>Some volumes of one shell, and the smooth functions of direction that they can check each other by.</summary>
/// <param name="Smooth">Has a number for every volume of the scan, which is zero for the others.</param>
internal sealed record AngularModel(int[] Volumes, double B, bool IsBaseline, Subspace Smooth)
{
    /// <summary>The most functions for each volume: few to tell several faults apart, and more to follow one voxel's signal.</summary>
    public const double ForLevels = 1 / 3.0, ForSamples = 0.6;

    private const int HighestDegree = 4, LeastFreedom = 4;

    public int Freedom => Volumes.Length - Smooth.Rows.Length;

    /// <param name="mayBeFlat">Whether a constant will do for too few directions, as it does for the mean of fibres that run every way. Otherwise such volumes check nothing.</param>
    public static AngularModel Of(Shell shell, GradientTable table, Func<int, bool> takes, double density, bool mayBeFlat)
    {
        int[] volumes = Array.FindAll(shell.Volumes, volume => takes(volume));
        bool isBaseline = shell == table.Baseline;
        Subspace Spanning(int degree)
        {
            var harmonics = new Harmonics(degree);
            double[][] values = Array.ConvertAll(volumes, volume => degree == 0 ? [1] : harmonics.At(table.DirectionsRas[volume]));
            Subspace space = Subspace.Empty;
            for (int function = 0; function < harmonics.Count; function++)
            {
                var column = new double[table.Count];
                for (int index = 0; index < volumes.Length; index++)
                {
                    column[volumes[index]] = values[index][function];
                }

                space = space.With(column);
            }

            return space;
        }

        for (int degree = HighestDegree; degree > 0 && !isBaseline; degree -= 2)
        {
            Subspace smooth = Spanning(degree);
            if (volumes.Length - smooth.Rows.Length >= LeastFreedom && (degree == 2 || smooth.Rows.Length <= density * volumes.Length))
            {
                return new(volumes, shell.B, IsBaseline: false, smooth);
            }
        }

        return new(volumes, shell.B, isBaseline, isBaseline || mayBeFlat ? Spanning(0) : new(Array.ConvertAll(volumes, volume => Subspace.Marking(table.Count, volume))));
    }

    /// <summary>The same volumes, with a constant.</summary>
    public AngularModel Flat(int count) => this with { Smooth = Subspace.Empty.With([.. Enumerable.Range(0, count).Select(volume => Volumes.Contains(volume) ? 1.0 : 0)]) };

    public static AngularModel[] OfShells(GradientTable table, Func<int, bool> takes, double density, bool mayBeFlat) =>
        [.. table.Shells.Select(shell => Of(shell, table, takes, density, mayBeFlat)).Where(model => model.Volumes.Length > 0)];
}
