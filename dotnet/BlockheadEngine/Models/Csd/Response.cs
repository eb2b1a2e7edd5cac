using System.Globalization;
using System.Text;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Csd;

/// <summary>The signal of one fibre along z, in the scan's intensities.</summary>
/// <param name="Zonal">For each shell, the coefficients of Y(0, 0), Y(2, 0) and so on. The unweighted shell has none.</param>
internal sealed record Response(Harmonics Harmonics, GradientTable Gradients, double[][] Zonal)
{
    public const string FileName = "response.txt";

    public IReadOnlyList<Shell> Shells => Gradients.Shells;

    public int NumberCount => Zonal.Sum(row => row.Length);

    /// <summary>The shell that sets the FOD's size: the weighted one with most volumes, and of those the highest.</summary>
    public static int MainShellOf(GradientTable table) =>
        Enumerable.Range(0, table.Shells.Count).Where(shell => table.Shells[shell] != table.Baseline).Reverse().MaxBy(shell => table.Shells[shell].Volumes.Length);

    /// <summary>Reads the file of a fit to these volumes.</summary>
    public static Response Read(Stream stream, Harmonics harmonics, GradientTable gradients)
    {
        static double Number(string word) => double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;
        using var reader = new StreamReader(stream);
        double[][] rows = [.. reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Where(line => line[0] != '#').Select(line => Array.ConvertAll(line.Split(' ', StringSplitOptions.RemoveEmptyEntries), Number))];
        int weighted = gradients.Shells.Count(shell => !shell.IsUnweighted), width = harmonics.Lmax / 2 + 1;
        return rows.Length == weighted && rows.All(row => row.Length == width && row.All(double.IsFinite))
            ? new(harmonics, gradients, gradients.Shells[0].IsUnweighted ? [[], .. rows] : rows)
            : throw new BadInputException($"{FileName}: the file is damaged. It must have {width} numbers on each of {weighted} lines, one for each weighted shell.");
    }

    /// <summary>In MRtrix3's format: a line for each weighted shell.</summary>
    public void Write(Stream stream)
    {
        static string Line(char separator, IEnumerable<double> numbers) => string.Join(separator, numbers.Select(n => n.ToString(CultureInfo.InvariantCulture))) + "\n";
        string shells = Line(',', Shells.Where(shell => !shell.IsUnweighted).Select(shell => Math.Round(shell.B)));
        stream.Write(Encoding.ASCII.GetBytes($"# Shells: {shells}{string.Concat(Zonal.Where(row => row.Length > 0).Select(row => Line(' ', row)))}"));
    }

    /// <summary>The signal in a direction for a unit of each FOD coefficient. Convolution scales degree l by r(l)·√(4π / (2l + 1)).</summary>
    public double[] Convolved(int shell, Vec3 direction)
    {
        double[] row = Harmonics.At(direction);
        for (int i = 0; i < row.Length; i++)
        {
            int l = Harmonics.Degrees[i];
            row[i] *= Shells[shell].IsUnweighted ? 0 : Zonal[shell][l / 2] * Math.Sqrt(4 * Math.PI / (2 * l + 1));
        }

        return row;
    }
}
