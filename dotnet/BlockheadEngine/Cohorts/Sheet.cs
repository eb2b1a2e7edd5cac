using System.Text;
using System.Text.Unicode;
using Blockhead.Formats;
using Microsoft.VisualBasic.FileIO;

namespace Blockhead.Cohorts;

/// <summary>A table of text as spreadsheets, editors and scripts save it. Every row has a cell for each heading.</summary>
internal sealed record Sheet(string[] Headings, IReadOnlyList<(long Line, string[] Cells)> Rows, string Delimiter)
{
    private const int MaxBytes = 64 << 20, MostTitleRows = 20;

    /// <summary>Null where no row near the top passes for the headings. A title above them is skipped.</summary>
    public static Sheet? Read(string path, Func<string[], bool> areHeadings, ICollection<string> warnings)
    {
        string[] lines = Decode(path, warnings).Split(["\r\n", "\r", "\n"], StringSplitOptions.None);
        foreach (int start in Enumerable.Range(0, lines.Length).Where(index => !string.IsNullOrWhiteSpace(lines[index])).Take(MostTitleRows))
        {
            foreach (string delimiter in (string[])["\t", ",", ";", "|"])
            {
                if (areHeadings([.. lines[start].Split(delimiter).Select(cell => Trim(Trim(cell).Trim('"')))]))
                {
                    return Parse(path, lines, start, delimiter);
                }
            }
        }

        return null;
    }

    /// <summary>Blank, or what R, BIDS and spreadsheets write for no value.</summary>
    public static bool IsMissing(string cell) => cell is "" or "NA" or "n/a" or "N/A" or "#N/A" or "NaN" or "nan";

    private static Sheet Parse(string path, string[] lines, int start, string delimiter)
    {
        // The parser gives no line number at the end of its text, so blank lines are put there.
        using var parser = new TextFieldParser(new StringReader(string.Join('\n', lines[start..]) + "\n\n\n")) { Delimiters = [delimiter] };
        List<(long Line, string[] Cells)> rows = [];
        try
        {
            while (parser.ReadFields() is { } cells)
            {
                rows.Add((start + parser.LineNumber - 1, [.. cells.Select(Trim)]));
            }
        }
        catch (MalformedLineException error)
        {
            throw new BadInputException($"{path}: line {start + error.LineNumber} has a quotation mark that is not closed, or text after a closing one.", error);
        }

        string[] headings = rows[0].Cells;
        rows = [.. rows.Skip(1).Where(row => row.Cells.Any(cell => cell.Length > 0) && !(row.Cells[0].StartsWith('#') && row.Cells.Skip(1).All(cell => cell.Length == 0)))];
        int width = Array.FindLastIndex(headings, heading => heading.Length > 0) + 1;
        if (rows.Find(row => row.Cells.Skip(width).Any(cell => cell.Length > 0)) is { Cells: not null } wide)
        {
            throw new BadInputException($"{path}: line {wide.Line} has {wide.Cells.Length} cells, but there are {width} headings. Put a cell that holds '{delimiter}' in double quotes.");
        }

        return new(headings[..width], [.. rows.Select(row => (row.Line, row.Cells.Concat(Enumerable.Repeat("", width)).Take(width).ToArray()))], delimiter);
    }

    private static string Trim(string cell) => cell.Trim().Trim('\ufeff', '\u200b').Trim();

    private static string Decode(string path, ICollection<string> warnings)
    {
        byte[] bytes = InputFile.Read(path, stream =>
        {
            byte[] buffer = new byte[stream.CanSeek ? Math.Min(stream.Length, MaxBytes) + 1 : MaxBytes + 1];
            return buffer[..stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)];
        });
        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            throw new BadInputException($"{path}: this is a workbook or an archive. Save the sheet as CSV.");
        }

        Encoding encoding = bytes switch
        {
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
        string text = reader.ReadToEnd();
        if (bytes.Length > MaxBytes || text.Contains('\0', StringComparison.Ordinal))
        {
            throw new BadInputException($"{path}: this is not a table of text{(bytes.Length > MaxBytes ? $" under {MaxBytes >> 20} MiB" : "")}. Give a CSV of subjects, or a BIDS folder; 'blockhead fit' takes a single scan.");
        }

        if (encoding.IsSingleByte)
        {
            warnings.Add($"{path} is not UTF-8, and is read as Windows-1252. If accented letters come out wrong, save it as 'CSV UTF-8'.");
        }

        // DOS tools end a file with Ctrl-Z.
        return text.TrimEnd('\u001a');
    }
}
