using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Blockhead.Formats;

/// <summary>Rows of numbers in a text file, as editors, spreadsheets and scripts leave them.</summary>
internal static partial class NumberText
{
    private const int MaxBytes = 16 << 20;

    private static readonly char[] Spaces = [' ', '\t', ';', '\u00a0'];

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
        string[] lines = [.. reader.ReadToEnd().ReplaceLineEndings("\n").Split('\n').Select(Plain)];

        // No table has rows of two numbers, so single commas between digits are decimal ones, unless anything else in the file says otherwise.
        bool commaIsDecimal = lines.All(line => !line.Contains('.', StringComparison.Ordinal) && line.Split(Spaces).All(word => !word.Contains(',', StringComparison.Ordinal) || DecimalComma().IsMatch(word)));
        var rows = new List<double[]>();
        foreach ((int index, string line) in lines.Index())
        {
            string[] words = line.Replace(',', commaIsDecimal ? '.' : ' ').Split(Spaces, StringSplitOptions.RemoveEmptyEntries);
            if (words.Length > 0)
            {
                rows.Add([.. words.Select(word => TryParse(word) ?? throw new BadInputException($"{name}: line {index + 1} has {Quote(word)} where a number should be."))]);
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

    /// <summary>Without comments, quotes or brackets, and with one spelling of NaN and of a minus.</summary>
    private static string Plain(string line)
    {
        line = NotANumber().Replace(line.Replace('\u2212', '-'), "NaN").Split('#', '%')[0];
        line = Quoted().Replace(line, match => DecimalComma().IsMatch(match.Groups[2].Value) ? match.Groups[2].Value.Replace(',', '.') : match.Groups[2].Value);
        return SeparatorHint().IsMatch(line) ? "" : line.Replace('[', ' ').Replace(']', ' ');
    }

    [GeneratedRegex(@"^[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?$")]
    private static partial Regex DecimalComma();

    /// <summary>As C libraries, R, Python and spreadsheets write it.</summary>
    [GeneratedRegex(@"(?<![^\s,;""'\[])([-+]?nan(\([a-z]*\))?|[-+]?1[.,]#(ind|qnan)0*|#?n/?a|<na>|null|none|#num!|#div/0!)(?![^\s,;""'\]])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex NotANumber();

    [GeneratedRegex("([\"'])([^\"']*)\\1")]
    private static partial Regex Quoted();

    /// <summary>Excel's first line.</summary>
    [GeneratedRegex(@"^sep=.\s*$")]
    private static partial Regex SeparatorHint();
}
