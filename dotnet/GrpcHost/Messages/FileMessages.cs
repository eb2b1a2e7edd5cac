using Blockhead.Models;

namespace Blockhead.Host.Messages;

/// <summary>Files as pieces.</summary>
internal static class FileMessages
{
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
}
