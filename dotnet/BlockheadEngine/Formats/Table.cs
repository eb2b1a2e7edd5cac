using System.Globalization;
using System.Text;

namespace Blockhead.Formats;

/// <summary>A number for each row, NaN where the data do not determine it; or else a text.</summary>
/// <param name="Unit">Empty for a pure number.</param>
internal sealed record Column(string Name, string Unit, string Description, Func<int, double>? Number = null, Func<int, string>? Text = null);

internal sealed record Table(string Name, string Description, int RowCount, IReadOnlyList<Column> Columns)
{
    public static string FileOf(string table) => $"{table}.csv";

    /// <summary>A row stays on one line, for the sake of grep and awk.</summary>
    public static string CsvRow(IEnumerable<string> cells) =>
        string.Join(',', cells.Select(cell => cell.AsSpan().ContainsAny(",\"\r\n") ? $"\"{cell.ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell)) + "\n";

    /// <summary>NaN leaves its cell blank.</summary>
    public void WriteCsv(Stream stream)
    {
        static string Cell(Column column, int row) => column.Number?.Invoke(row) is { } number ? double.IsNaN(number) ? "" : number.ToString("G7", CultureInfo.InvariantCulture) : column.Text!(row);
        IEnumerable<string> rows = Enumerable.Range(0, RowCount).Select(row => CsvRow(Columns.Select(column => Cell(column, row))));
        stream.Write(Encoding.UTF8.GetBytes(string.Concat(rows.Prepend(CsvRow(Columns.Select(column => column.Name))))));
    }
}
