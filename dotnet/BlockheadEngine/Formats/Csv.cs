using System.Globalization;
using System.Text;

namespace Blockhead.Formats;

/// <summary>Writes a table of numbers, leaving a cell blank for NaN.</summary>
internal static class Csv
{
    public static void Write(Stream stream, IEnumerable<string> headings, IEnumerable<IEnumerable<double>> rows)
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(string.Join(',', headings));
        foreach (IEnumerable<double> row in rows)
        {
            writer.WriteLine(string.Join(',', row.Select(value => double.IsNaN(value) ? "" : value.ToString("G7", CultureInfo.InvariantCulture))));
        }
    }
}
