using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>The text of a NRRD header: its fields (<c>name: value</c>) and its key/value pairs (<c>key:=value</c>).</summary>
internal sealed partial class NrrdHeader
{
    private const int MaxBytes = 16 << 20;

    private readonly Dictionary<string, string> fields = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> pairs = [];

    /// <summary>Leaves the stream at the first byte of attached data.</summary>
    public NrrdHeader(Stream stream, string name)
    {
        Name = name;
        ReadLine(stream);
        while (ReadLine(stream) is { Length: > 0 } line)
        {
            int colon = line.IndexOf(':');
            int pair = line.IndexOf(":=", StringComparison.Ordinal);
            int field = line.IndexOf(": ", StringComparison.Ordinal);
            if (line[0] == '#')
            {
                continue;
            }

            if (pair >= 0 && (field < 0 || pair < field))
            {
                pairs[line[..pair].Trim()] = line[(pair + 2)..].Trim();
            }
            else if (colon >= 0)
            {
                fields[line[..colon].Replace(" ", "")] = line[(colon + 1)..].Trim();
            }
            else if (this["data file"]?.StartsWith("LIST", StringComparison.Ordinal) != true)
            {
                throw Fault($"the header line {NumberText.Quote(line)} is neither a field nor a key/value pair; the file is damaged or truncated");
            }
        }
    }

    public string Name { get; }

    public IReadOnlyDictionary<string, string> Pairs => pairs;

    /// <summary>The format allows a field's name with or without its spaces.</summary>
    public string? this[string field] => fields.GetValueOrDefault(field.Replace(" ", ""));

    public static bool Begins(Stream stream)
    {
        if (!stream.CanSeek)
        {
            return false;
        }

        Span<byte> magic = stackalloc byte[4];
        stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        return magic.SequenceEqual("NRRD"u8);
    }

    public static string[] Words(string text) => text.Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries);

    public string Required(string field) => this[field] ?? throw Fault($"the header has no '{field}' field");

    public long Integer(string what, string text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long value) ? value : throw Fault($"'{what}' must be a whole number, not {NumberText.Quote(text)}");

    public double[] Numbers(string what, string text, int count) =>
        Words(text).Select(NumberText.TryParse).ToArray() is var numbers && numbers.Length == count && !numbers.Contains(null)
            ? [.. numbers.Select(number => number!.Value)]
            : throw Fault($"'{what}' must be {count} number{(count == 1 ? "" : "s")}, not {NumberText.Quote(text)}");

    /// <summary>A field such as <c>none (1,0,0) (0,1,0)</c>, with null for <c>none</c>.</summary>
    public Vec3?[] Vectors(string field, int count)
    {
        Vec3? Parse(Match match) => match.Groups[1].Success && Numbers(field, match.Groups[1].Value, 3) is [var x, var y, var z] && !double.IsNaN(x) ? new Vec3(x, y, z) : null;
        Vec3?[] vectors = [.. VectorPattern().Matches(Required(field)).Select(Parse)];
        return vectors.Length == count ? vectors : throw Fault($"'{field}' has {vectors.Length} entries where {count} are needed");
    }

    public BadInputException Fault(string cause) => new($"{Name}: {cause}.");

    [GeneratedRegex(@"none|\(([^()]*)\)")]
    private static partial Regex VectorPattern();

    private string ReadLine(Stream stream)
    {
        var line = new List<byte>();
        for (int next = stream.ReadByte(); next is not (-1 or '\n'); next = stream.ReadByte())
        {
            line.Add((byte)next);
            if (stream.Position > MaxBytes)
            {
                throw Fault($"the header does not end within {MaxBytes >> 20} MiB");
            }
        }

        return Encoding.UTF8.GetString([.. line]).Trim();
    }
}
