using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using Blockhead.Imaging;

namespace Blockhead.Formats.Tracts;

/// <summary>The lines of VTK's XML polydata: ASCII, base64 or appended, plain or compressed with zlib.</summary>
internal sealed class VtpReader
{
    private readonly string name;
    private readonly XElement root;
    private readonly ReadOnlyMemory<byte> appended;

    public VtpReader(byte[] file, string name)
    {
        this.name = name;

        // Appended data need not be valid XML, so it is cut off at the underscore that begins it.
        if (file.AsSpan().IndexOf("<AppendedData"u8) is >= 0 and var tag && Array.IndexOf(file, (byte)'_', tag) is >= 0 and var mark)
        {
            appended = file.AsMemory(mark + 1);
            file = [.. file.AsSpan(0, mark), .. "</AppendedData></VTKFile>"u8];
        }

        try
        {
            using var reader = XmlReader.Create(new MemoryStream(file));
            root = XElement.Load(reader);
        }
        catch (XmlException error)
        {
            throw new BadInputException($"{name}: this is not a VTK XML file, or it is damaged or truncated at line {error.LineNumber}.", error);
        }
    }

    private bool BigEndian => (string?)root.Attribute("byte_order") == "BigEndian";

    public IEnumerable<Vec3[]> Read()
    {
        XElement data = root.Element("PolyData") ?? throw Fault("the file does not hold polydata, as streamlines are");
        string? space = Named(data.Element("FieldData"), "SPACE") is { } mark ? string.Concat(Numbers(mark, "uint8").Select(code => (char)code)).Trim('\0') : null;
        return data.Elements("Piece").Where(piece => Count(piece, "NumberOfPoints") > 0).SelectMany(piece =>
        {
            long lines = Count(piece, "NumberOfLines") is > 0 and var count ? count : throw Fault("the file has no lines; it may be a surface");
            double[] points = Exactly(3 * Count(piece, "NumberOfPoints"), piece.Element("Points")?.Element("DataArray"), "coordinates");
            double[] ends = Exactly(lines, Named(piece.Element("Lines"), "offsets"), "line offsets");
            return VtkData.Lines(points, Exactly((long)ends[^1], Named(piece.Element("Lines"), "connectivity"), "point indices"), ends, space, name);
        });
    }

    private static XElement? Named(XElement? parent, string arrayName) => parent?.Elements().FirstOrDefault(array => (string?)array.Attribute("Name") == arrayName);

    private long Count(XElement element, string attribute) =>
        int.TryParse(((string?)element.Attribute(attribute) ?? "0").Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out int count) ? count : throw Fault($"'{attribute}' is not a count");

    private double[] Exactly(long count, XElement? array, string what)
    {
        double[] numbers = array is null ? [] : Numbers(array, ((string?)array.Attribute("type") ?? "").ToLowerInvariant());
        return numbers.Length == count ? numbers : throw Fault($"the file promises {count:N0} {what} and holds {numbers.Length:N0}");
    }

    private double[] Numbers(XElement array, string type)
    {
        // An array may also hold elements, whose text is not its data.
        string[] words = string.Concat(array.Nodes().OfType<XText>().Select(text => text.Value)).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        double[] Decode(ReadOnlyMemory<byte> stored, bool base64) => VtkData.Numbers(Unpack(new(stored, base64, name)), type, BigEndian, name);
        return (string?)array.Attribute("format") switch
        {
            "ascii" => Array.ConvertAll(words, word => NumberText.TryParse(word) ?? throw Fault($"the data has {NumberText.Quote(word)} where a number should be")),
            "binary" => Decode(Encoding.ASCII.GetBytes(string.Concat(words)), base64: true),
            "appended" => Decode(appended[(int)Math.Min(Count(array, "offset"), appended.Length)..], (string?)root.Element("AppendedData")?.Attribute("encoding") != "raw"),
            var other => throw Fault($"the format {NumberText.Quote(other ?? "")} is not ascii, binary or appended"),
        };
    }

    private byte[] Unpack(VtpBytes stored)
    {
        bool wide = (string?)root.Attribute("header_type") == "UInt64";
        double[] Sizes(double count) => VtkData.Numbers(stored.Take(count * (wide ? 8 : 4)), wide ? "uint64" : "uint32", BigEndian, name);
        switch ((string?)root.Attribute("compressor"))
        {
            case null or "":
                return stored.Take(Sizes(1)[0]);
            case not "vtkZLibDataCompressor" and var other:
                throw Fault($"the compressor {NumberText.Quote(other)} is not zlib. Save the file again with zlib, or without compression");
        }

        // The number of blocks, a block's size and the last one's, then each one's compressed size. Memory is taken only as data arrives.
        var whole = new MemoryStream();
        byte[] buffer = new byte[4096];
        foreach (double size in Sizes(Sizes(3)[0]))
        {
            using var block = new ZLibStream(new MemoryStream(stored.Take(size)), CompressionMode.Decompress);
            for (int count; (count = block.Read(buffer)) > 0;)
            {
                whole.Write(buffer, 0, whole.Length + count <= VtkData.MaxBytes ? count : throw Fault($"an array is over the size limit of {VtkData.MaxBytes >> 20} MiB"));
            }
        }

        return whole.ToArray();
    }

    private BadInputException Fault(string cause) => new($"{name}: {cause}.");
}
