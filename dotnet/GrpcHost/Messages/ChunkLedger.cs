using Grpc.Core;

namespace Blockhead.Host.Messages;

/// <summary>Sees that chunks come in order and add up to what their header promised.</summary>
internal sealed class ChunkLedger(string name, long promised)
{
    public long Received { get; private set; }

    public void Add(Wire.Chunk chunk)
    {
        if (chunk.Offset != (ulong)Received)
        {
            throw CallException.OutOfOrder($"{name}: a chunk has the offset {chunk.Offset}, but {Received} bytes came before it.");
        }

        if (chunk.Data.Length > promised - Received)
        {
            throw new CallException(StatusCode.OutOfRange, $"{name}: the header promised {promised} bytes, but {Received + chunk.Data.Length} have come.");
        }

        Received += chunk.Data.Length;
    }

    public void Finish()
    {
        if (Received < promised)
        {
            throw new CallException(StatusCode.DataLoss, $"{name}: the header promised {promised} bytes, but only {Received} came.");
        }
    }
}
