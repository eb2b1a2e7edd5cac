using System.Globalization;

namespace Blockhead.Formats;

/// <summary>The <c>key: value</c> lines that begin MRtrix's images and track files. A key may come many times.</summary>
internal sealed class MrtrixHeader
{
    private const int MaxBytes = 16 << 20;

    private readonly List<(string Key, string Value)> entries = [];
    private readonly string name;

    public MrtrixHeader(ByteSource source, string firstLine)
    {
        name = source.Name;
        if (source.ReadLine(100)?.Trim() != firstLine)
        {
            throw Fault($"the file does not begin with '{firstLine}'");
        }

        string Next() => source.ReadLine(MaxBytes - source.Position)?.Split('#')[0].Trim() ?? throw Fault("the header has no END; the file is damaged or truncated");
        for (string line = Next(); line != "END"; line = Next())
        {
            if (line.Split(':', 2, StringSplitOptions.TrimEntries) is [var key, var value])
            {
                entries.Add((key.ToLowerInvariant(), value));
            }
        }

        DataOffset = NrrdHeader.Words(Required("file")) is [".", var offset]
            ? Integer("file", offset)
            : throw Fault("the data is in another file. Join the two with 'mrconvert IN OUT.mif'");
        if (DataOffset < source.Position || DataOffset > 1L << 40)
        {
            throw Fault($"the data cannot begin at byte {DataOffset}");
        }
    }

    public long DataOffset { get; }

    public string[] All(string key) => [.. entries.Where(entry => entry.Key == key).Select(entry => entry.Value)];

    public string Required(string key) => All(key).LastOrDefault() ?? throw Fault($"the header has no '{key}'");

    public long Integer(string key, string text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long value) ? value : throw Fault($"'{key}' has {NumberText.Quote(text)} where a whole number should be");

    /// <summary>One row for each line with this key.</summary>
    public double[][] Rows(string key, int fewest) => [.. All(key).Select(line =>
        NrrdHeader.Words(line).Select(word => word == "-nan" ? double.NaN : NumberText.TryParse(word)).ToArray() is var row && row.Length >= fewest && !row.Contains(null)
            ? Array.ConvertAll(row, number => number!.Value)
            : throw Fault($"'{key}' must be at least {fewest} numbers, not {NumberText.Quote(line)}"))];

    public SampleFormat Format()
    {
        string type = Required("datatype").ToLowerInvariant();
        bool big = type.EndsWith("be", StringComparison.Ordinal);
        SampleFormat? format = SampleFormat.Named(big || type.EndsWith("le", StringComparison.Ordinal) ? type[..^2] : type);
        return (format ?? throw Fault($"the type {NumberText.Quote(type)} is not an integer or a real number")) with { BigEndian = big };
    }

    public BadInputException Fault(string cause) => new($"{name}: {cause}.");
}
