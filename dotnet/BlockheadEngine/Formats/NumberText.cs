using System.Globalization;
using System.Text;

namespace Blockhead.Formats;

/// <summary>Rows of numbers in a text file, as editors, spreadsheets and scripts leave them.</summary>
internal static class NumberText
{
    private const int MaxBytes = 16 << 20;

    public static double[][] ReadRows(Stream stream, string name)
    {
        byte[] bytes = new byte[stream.CanSeek ? Math.Min(stream.Length, MaxBytes) + 1 : MaxBytes + 1];
        int length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        if (length > MaxBytes)
        {
            throw new BadInputException($"{name}: the file is over {MaxBytes >> 20} MiB, too large for a gradient table.");
        }

        // Without a byte order mark, UTF-16 shows in the zero half of its first character.
        Encoding encoding = bytes is [0, not 0, ..] ? Encoding.BigEndianUnicode : length > 1 && bytes[1] == 0 ? Encoding.Unicode : Encoding.UTF8;
        using var reader = new StreamReader(new MemoryStream(bytes, 0, length), encoding, detectEncodingFromByteOrderMarks: true);
        var rows = new List<double[]>();
        for (int lineNumber = 1; reader.ReadLine() is { } line; lineNumber++)
        {
            string[] words = line.Split('#', '%')[0].Split([' ', '\t', ',', ';', '\u00a0'], StringSplitOptions.RemoveEmptyEntries);
            if (words.Length > 0)
            {
                rows.Add([.. words.Select(word => TryParse(word) ?? throw new BadInputException($"{name}: line {lineNumber} has {Quote(word)} where a number should be."))]);
            }
        }

        return rows.Count > 0 ? [.. rows] : throw new BadInputException($"{name}: the file holds no numbers.");
    }

    /// <summary>Writes each number so that it reads back exactly, and leaves the stream open.</summary>
    public static void WriteRows(Stream stream, IEnumerable<IEnumerable<double>> rows)
    {
        foreach (IEnumerable<double> row in rows)
        {
            stream.Write(Encoding.ASCII.GetBytes(string.Join(' ', row.Select(value => (value == 0 ? 0 : value).ToString(CultureInfo.InvariantCulture))) + "\n"));
        }
    }

    public static double? TryParse(string word) => double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : word.ToLowerInvariant() switch
    {
        "inf" or "+inf" => double.PositiveInfinity,
        "-inf" => double.NegativeInfinity,
        _ => null,
    };

    /// <summary>A piece of a file that is safe to show: short, and free of control characters.</summary>
    public static string Quote(string text, int longest = 40) => $"'{string.Concat(text.Take(longest).Select(c => char.IsControl(c) ? '?' : c))}'";
}
