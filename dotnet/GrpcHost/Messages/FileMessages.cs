using Blockhead.Host.Service;
using Blockhead.Models;

namespace Blockhead.Host.Messages;

/// <summary>Files, to and from their pieces. They stay in memory, and a name is never used as a path.</summary>
internal static class FileMessages
{
    private const int MostFiles = 1000;
    private const long MostBytes = 2_000_000_000;

    public static IEnumerable<Wire.FilePiece> ToPieces(this FitFile file)
    {
        using var content = new MemoryStream();
        file.Write(content);
        yield return new() { Header = new() { Name = file.Name, Size = (ulong)content.Length } };
        foreach (Wire.Chunk chunk in Pieces.Numbered(Pieces.Of<byte>(content.GetBuffer().AsMemory(0, (int)content.Length))))
        {
            yield return new() { Chunk = chunk };
        }
    }

    /// <summary>Takes room for the files, and for the images that they unpack to.</summary>
    public static async Task<Dictionary<string, byte[]>> Receive(IAsyncEnumerable<Wire.FilePiece?> pieces, Capacity.Lease room)
    {
        var files = new Dictionary<string, byte[]>();
        byte[] content = [];
        ChunkLedger? ledger = null;
        await foreach (Wire.FilePiece? piece in pieces)
        {
            if (piece?.Header is { } header)
            {
                ledger?.Finish();
                content = AddFile(files, header, room);
                ledger = new(header.Name, content.Length);
            }
            else if (piece?.Chunk is { } chunk && ledger is not null)
            {
                ledger.Add(chunk);
                chunk.Data.CopyTo(content, (int)chunk.Offset);
            }
            else
            {
                throw CallException.OutOfOrder("A file must come as its header and then its chunks.");
            }
        }

        ledger?.Finish();
        foreach ((string name, byte[] file) in files)
        {
            room.AddUpload(name, MemoryCost.Unpacked(name, file));
        }

        return files;
    }

    private static byte[] AddFile(Dictionary<string, byte[]> files, Wire.FileHeader header, Capacity.Lease room)
    {
        if (files.Count == MostFiles || header.Size > (ulong)(MostBytes - files.Values.Sum(file => file.LongLength)))
        {
            throw CallException.Exhausted($"{header.Name}: a call may bring {MostFiles} files of {MostBytes:N0} bytes in all.");
        }

        if (files.ContainsKey(header.Name))
        {
            throw CallException.OutOfOrder($"{header.Name}: the file came twice.");
        }

        room.AddUpload(header.Name, (long)header.Size);
        return files[header.Name] = GC.AllocateUninitializedArray<byte>((int)header.Size);
    }
}
