using Blockhead.Host.Service;

namespace Blockhead.Host.Messages;

/// <summary>Files from their pieces. They stay in memory, and a name is never used as a path.</summary>
internal sealed class FileReceiver(Capacity.Lease room)
{
    private const int MostFiles = 1000;
    private const long MostBytes = 2_000_000_000;

    private readonly Dictionary<string, byte[]> files = [];
    private byte[] content = [];
    private ChunkLedger? ledger;

    public async Task<FileReceiver> AddAll(IAsyncEnumerable<Wire.FilePiece?> pieces)
    {
        await foreach (Wire.FilePiece? piece in pieces)
        {
            Add(piece);
        }

        return this;
    }

    public void Add(Wire.FilePiece? piece)
    {
        if (piece?.Header is { } header)
        {
            ledger?.Finish();
            content = AddFile(header);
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

    /// <summary>Takes room for the images that the files unpack to.</summary>
    /// <param name="inTurn">Picks those that are unpacked one at a time, and so need room only for the largest.</param>
    public Dictionary<string, byte[]> Finish(Func<string, bool>? inTurn = null)
    {
        ledger?.Finish();
        ILookup<bool, (string Name, long Size)> images = files.ToLookup(file => inTurn?.Invoke(file.Key) ?? false, file => (file.Key, MemoryCost.Unpacked(file.Key, file.Value)));
        foreach ((string name, long size) in images[false].Concat(images[true].OrderByDescending(image => image.Size).Take(1)))
        {
            room.AddUpload(name, size);
        }

        return files;
    }

    private byte[] AddFile(Wire.FileHeader header)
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
