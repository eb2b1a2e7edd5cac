using System.Globalization;
using System.Text;
using Blockhead.Imaging;

namespace Blockhead.Formats.Tracts;

/// <summary>The lines of legacy VTK polydata, ASCII or binary, through version 5.1.</summary>
internal sealed class LegacyVtkReader(byte[] file, string name)
{
    private int position;
    private bool binary;
    private string? space;

    public IEnumerable<Vec3[]> Read()
    {
        const string Magic = "# vtk DataFile Version";
        string first = Line();
        double version = (first.StartsWith(Magic, StringComparison.OrdinalIgnoreCase) ? NumberText.TryParse(first[Magic.Length..]) : null) ?? throw Fault("this is not a VTK file");
        string title = Line();
        space = title.Contains("SPACE=LPS", StringComparison.Ordinal) ? "LPS" : null;

        // MRtrix has written empty files without a title.
        binary = (title is "BINARY" or "ASCII" && Peek() == "DATASET" ? title : Keyword()) == "BINARY";
        if (Keyword() != "DATASET" || Keyword() != "POLYDATA")
        {
            throw Fault("the file does not hold polydata, as streamlines are");
        }

        double[]? points = null;
        (double[] Connectivity, double[] Ends)? lines = null;
        for (string section = Keyword(); section is not ("" or "POINT_DATA" or "CELL_DATA"); section = Keyword())
        {
            switch (section)
            {
                case "FIELD":
                    ReadFields();
                    break;
                case "POINTS":
                    points = Numbers(3L * Count(), Word());
                    break;
                case "LINES":
                    lines = Cells(version);
                    break;
                case "VERTICES" or "POLYGONS" or "TRIANGLE_STRIPS":
                    Cells(version);
                    break;
                default:
                    throw Fault($"the file has {NumberText.Quote(section)} where a section should begin");
            }
        }

        return points is [] ? []
            : points is not null && lines is var (connectivity, ends) ? VtkData.Lines(points, connectivity, ends, space, name)
            : throw Fault("the file has no lines; it is a surface, or truncated");
    }

    private (double[] Connectivity, double[] Ends) Cells(double version)
    {
        (int count, int size) = (Count(), Count());
        if (version >= 5)
        {
            double[] Array(string keyword, int length) => Keyword() == keyword ? Numbers(length, Word()) : throw Fault($"the cells have no {keyword}");
            double[] offsets = Array("OFFSETS", count);
            return (Array("CONNECTIVITY", size), offsets);
        }

        // Each cell is its length, then its indices.
        double[] cells = Numbers(size, "int");
        List<double> connectivity = [], ends = [];
        for (int at = 0; ends.Count < count; at += 1 + (int)cells[at])
        {
            connectivity.AddRange(at < size && cells[at] >= 0 && cells[at] < size - at ? cells.AsSpan(at + 1, (int)cells[at]) : throw Fault("the cells do not have the size that their heading gives"));
            ends.Add(connectivity.Count);
        }

        return ([.. connectivity], [.. ends]);
    }

    private void ReadFields()
    {
        Word();
        for (int arrays = Count(); arrays > 0; arrays--)
        {
            (string field, long count, string type) = (Word(), (long)Count() * Count(), Word());
            if (type is not ("string" or "utf8_string"))
            {
                Numbers(count, type);
                continue;
            }

            Line();
            for (RequireBytes(count); count > 0; count--)
            {
                string text = binary ? BinaryString() : Line();
                space = field == "SPACE" ? text : space;
            }

            SkipMetadata();
        }
    }

    /// <summary>The first two bits say whether the length takes 8, 4, 2 or 1 bytes.</summary>
    private string BinaryString()
    {
        byte lead = Take(1)[0];
        return Encoding.UTF8.GetString(Take(Take((8 >> (lead >> 6)) - 1).Aggregate(lead & 0x3fL, (length, next) => length << 8 | next)));
    }

    private double[] Numbers(long count, string vtkType)
    {
        string type = vtkType.ToLowerInvariant().Replace("vtktype", "").Replace("unsigned_", "u") switch
        {
            "char" or "signed_char" => "int8",
            "uchar" => "uint8",
            "short" => "int16",
            "ushort" => "uint16",
            "int" or "uint" or "vtkidtype" => "int32",
            "long" or "ulong" => "int64",
            "float" => "float32",
            "double" => "float64",
            var other => other,
        };
        int bytes = SampleFormat.Named(type)?.Bytes ?? throw Fault($"the type {NumberText.Quote(vtkType)} is not an integer or a real number");
        Line();
        RequireBytes(count);
        double Next() => Word() is var word && NumberText.TryParse(word) is { } number ? number
            : throw Fault(word.Length == 0 ? "the file is truncated" : $"the data has {NumberText.Quote(word)} where a number should be");
        double[] numbers = binary ? VtkData.Numbers(Take(count * bytes), type, bigEndian: true, name) : [.. Enumerable.Range(0, (int)count).Select(_ => Next())];
        SkipMetadata();
        return numbers;
    }

    /// <summary>It may follow any array, and ends at a blank line.</summary>
    private void SkipMetadata()
    {
        if (Peek() == "METADATA")
        {
            Word();
            Line();
            while (Line().Length > 0)
            {
            }
        }
    }

    private void RequireBytes(long count)
    {
        if (count > file.Length - position)
        {
            throw Fault($"the file is truncated. An array needs at least {count:N0} bytes, and {file.Length - position:N0} are left");
        }
    }

    private byte[] Take(long count)
    {
        RequireBytes(count);
        return file[position..(position += (int)count)];
    }

    private int Count() => Word() is var word && int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out int count)
        ? count
        : throw Fault($"the file has {NumberText.Quote(word)} where a count should be");

    private string Peek()
    {
        int start = position;
        string keyword = Keyword();
        position = start;
        return keyword;
    }

    private string Keyword() => Word().ToUpperInvariant();

    /// <summary>Empty at the end of the file.</summary>
    private string Word()
    {
        ReadOnlySpan<byte> blanks = " \t\r\n"u8, rest = file.AsSpan(position).TrimStart(blanks);
        int length = rest.IndexOfAny(blanks) is >= 0 and var end ? end : rest.Length;
        position = file.Length - rest.Length + length;
        return Encoding.UTF8.GetString(rest[..Math.Min(length, 400)]);
    }

    private string Line()
    {
        ReadOnlySpan<byte> rest = file.AsSpan(position);
        int length = rest.IndexOf((byte)'\n') is >= 0 and var end ? end + 1 : rest.Length;
        position += length;
        return Encoding.UTF8.GetString(rest[..Math.Min(length, 400)]).Trim();
    }

    private BadInputException Fault(string cause) => new($"{name}: {cause}.");
}
