namespace Blockhead.Cli;

/// <summary>What a command prints on standard output when it is done.</summary>
internal static class Summary
{
    public static string Table(IReadOnlyList<(string Label, string Text)> rows)
    {
        int width = rows.Max(row => row.Label.Length) + 2;
        return string.Join(Environment.NewLine, rows.Select(row => row.Label.PadRight(width) + row.Text));
    }
}
