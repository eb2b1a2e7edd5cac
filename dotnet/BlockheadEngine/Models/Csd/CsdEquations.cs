using Blockhead.Compute;
using Blockhead.Imaging;
using MathNet.Numerics.LinearAlgebra;

namespace Blockhead.Models.Csd;

/// <summary>
/// What the deconvolution of every voxel shares. Signals are in units of the response's first coefficient on the main shell.
/// Every other shell has a free mean, which is eliminated by centring its rows of the design.
/// </summary>
internal sealed class CsdEquations
{
    /// <summary>Gives 308 directions.</summary>
    private const int ConstraintRings = 11;

    // The weights of negative amplitudes and of the FOD's norm are those of MRtrix3's defaults, so that FODs can be compared.
    private const double NegativeWeight = 50.0 * 50 / 300, NormWeight = 2e-4;

    private readonly double[][] design;

    public CsdEquations(Response response)
    {
        (Shells, MainShell, Size, Volumes) = ([.. response.Shells], Response.MainShellOf(response.Gradients), response.Harmonics.Count, response.Gradients.Count);
        Unit = response.Zonal[MainShell][0];
        Grid = new(response.Harmonics, new(ConstraintRings));
        Penalty = (float)(NegativeWeight / Grid.Sphere.Directions.Length);

        design = new double[Volumes][];
        var centres = new double[Shells.Length][];
        for (int shell = 0; shell < Shells.Length; shell++)
        {
            int[] volumes = Shells[shell].Volumes;
            double[][] rows = Array.ConvertAll(volumes, volume => response.Convolved(shell, response.Gradients.DirectionsRas[volume]));
            double[] centre = centres[shell] = [.. Enumerable.Range(0, Size).Select(i => shell == MainShell ? 0 : rows.Average(row => row[i]))];
            for (int n = 0; n < volumes.Length; n++)
            {
                design[volumes[n]] = [.. rows[n].Select((value, i) => (value - centre[i]) / Unit)];
            }
        }

        Design = new(Volumes, Size, (volume, i) => design[volume][i]);
        Transposed = new(Size, Volumes, (i, volume) => design[volume][i]);
        MeanCorrections = new(Shells.Length, Size, (shell, i) => i > 0 ? -centres[shell][i] / Unit : shell == MainShell ? 1 : 0);
        Normal = new float[WideCholesky.EntryCount(Size)];
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Normal[WideCholesky.At(i, j)] = (float)(design.Sum(row => row[i] * row[j]) + (i == j ? NormWeight * Shells[MainShell].Volumes.Length : 0));
            }
        }
    }

    public Shell[] Shells { get; }

    public int MainShell { get; }

    /// <summary>The number of FOD coefficients.</summary>
    public int Size { get; }

    public int Volumes { get; }

    /// <summary>In the scan's intensities.</summary>
    public double Unit { get; }

    public HarmonicGrid Grid { get; }

    /// <summary>The weight of one negative amplitude's square.</summary>
    public float Penalty { get; }

    public WideMatrix Design { get; }

    public WideMatrix Transposed { get; }

    /// <summary>Takes an FOD to what each shell's mean over the sphere has beyond its free mean over the volumes.</summary>
    public WideMatrix MeanCorrections { get; }

    /// <summary>The lower triangle of the normal equations, without the constraint.</summary>
    public float[] Normal { get; }

    /// <summary>The penalty on the square of an FOD's amplitude.</summary>
    public Lanes WeightOf(Lanes amplitude) => Wide.IfGreater(Lanes.Zero, amplitude, Wide.Of(Penalty), Lanes.Zero);

    /// <summary>At most <see cref="Size"/> rows whose products are those of the design.</summary>
    public float[][] Root() => Array.ConvertAll(
        Volumes <= Size ? design : Matrix<double>.Build.DenseOfRowArrays(design).QR().R.ToRowArrays(), row => Array.ConvertAll(row, value => (float)value));
}
