using System.Buffers;
using System.Buffers.Text;

namespace Blockhead.Formats.Tracts;

/// <summary>The bytes of one array of a <c>.vtp</c> file, raw or in base64, from its start onwards.</summary>
internal sealed class VtpBytes(ReadOnlyMemory<byte> rest, bool base64, string name)
{
    private byte[] spare = [];

    public byte[] Take(double count)
    {
        if (!(count >= 0 && count <= rest.Length + spare.Length))
        {
            throw Damaged();
        }

        int wanted = (int)count;
        if (!base64)
        {
            byte[] taken = rest[..wanted].ToArray();
            rest = rest[wanted..];
            return taken;
        }

        // Writers may pad an array's header and its data apart, so four characters are decoded at a time.
        byte[] bytes = new byte[wanted + 3];
        spare.CopyTo(bytes, 0);
        int filled = spare.Length;
        for (; filled < wanted; rest = rest[4..])
        {
            filled += rest.Length >= 4 && Base64.DecodeFromUtf8(rest.Span[..4], bytes.AsSpan(filled), out _, out int written) == OperationStatus.Done ? written : throw Damaged();
        }

        spare = bytes[wanted..filled];
        return bytes[..wanted];
    }

    private BadInputException Damaged() => new($"{name}: an array's data is damaged or truncated.");
}
