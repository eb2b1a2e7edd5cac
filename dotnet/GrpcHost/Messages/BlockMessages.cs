using Blockhead.Formats;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Google.Protobuf;

namespace Blockhead.Host.Messages;

/// <summary>Blocks, their mesh and their table, to and from their messages.</summary>
internal static class BlockMessages
{
    private const int MostBlocks = 1_000_000;

    /// <summary>None for another model's state.</summary>
    public static IReadOnlyList<Block> Blocks(this IFitState? state) => (state as BlockState)?.Blocks ?? [];

    public static IEnumerable<Wire.BlockBatch> ToBatches(this IReadOnlyList<Block> blocks) =>
        blocks.Chunk(Pieces.Rows).Select(rows => new Wire.BlockBatch { Blocks = { rows.Select(ToMessage) } });

    public static void AddBatch(this List<Block> blocks, Wire.BlockBatch batch)
    {
        if (blocks.Count + batch.Blocks.Count > MostBlocks)
        {
            throw CallException.Exhausted($"A call may bring {MostBlocks:N0} blocks at most.");
        }

        foreach (Wire.Block message in batch.Blocks)
        {
            blocks.Add(ToBlock(message, $"Block {blocks.Count + 1}"));
        }
    }

    public static IEnumerable<Wire.MeshPiece> ToMeshPieces(this IReadOnlyList<Block> blocks)
    {
        BlockMesh mesh = BlockMesh.Of(blocks);
        FibreMarks marks = FibreMarks.Of(blocks, mesh);
        ByteString[][] fields =
        [
            [.. Pieces.Of<float>(mesh.PointsRas)],
            [.. Pieces.Of<int>(mesh.Triangles)],
            [.. Pieces.Of<int>(mesh.BlockOfTriangle)],
            [.. Pieces.Of<float>(mesh.FibreOfTriangleRas)],
            [.. Pieces.Of<int>(marks.StretchOfTriangle)],
            [.. Pieces.Of<float>(marks.StreaksRas)],
            [.. Pieces.Of<int>(marks.BlockOfStreak)],
        ];
        ByteString Part(int field, int piece) => fields[field].ElementAtOrDefault(piece) ?? ByteString.Empty;
        return Enumerable.Range(0, fields.Max(field => field.Length)).Select(piece => new Wire.MeshPiece
        {
            PointsRas = Part(0, piece),
            Triangles = Part(1, piece),
            BlockOfTriangle = Part(2, piece),
            FibreOfTriangleRas = Part(3, piece),
            StretchOfTriangle = Part(4, piece),
            StreaksRas = Part(5, piece),
            BlockOfStreak = Part(6, piece),
        });
    }

    /// <summary>Without the blocks' numbers, which are their places in the list.</summary>
    public static IEnumerable<Wire.TablePiece> ToTablePieces(this IReadOnlyList<Block> blocks)
    {
        Table table = BlockTable.Of(blocks);
        return (table with { Columns = [.. table.Columns.Skip(1)] }).ToPieces();
    }

    private static Wire.Block ToMessage(Block block)
    {
        var message = new Wire.Block
        {
            Center = block.Center.ToMessage(),
            Axes = { block.Axes.Row0.ToMessage(), block.Axes.Row1.ToMessage(), block.Axes.Row2.ToMessage() },
            Size = block.Size.ToMessage(),
            S0 = block.Tissue.S0,
            Md = block.Tissue.Md,
            Fa = block.Tissue.Fa,
            Importance = block.Importance,
            BendY = block.Form.BendY,
            BendZ = block.Form.BendZ,
            Roundness = block.Form.Roundness,
            TaperY = block.Form.TaperY,
            TaperZ = block.Form.TaperZ,
            Softness = block.Form.Softness,
            Fascicle = block.Fascicle,
        };
        FitMessages.IfPresent(block.Errors.S0, error => message.S0Error = error);
        FitMessages.IfPresent(block.Errors.Md, error => message.MdError = error);
        FitMessages.IfPresent(block.Errors.Fa, error => message.FaError = error);
        return message;
    }

    private static Block ToBlock(Wire.Block message, string name) =>
        new(message.Center.ToVec3($"{name}'s center"), message.Axes.ToRows(name), message.Size.ToVec3($"{name}'s size"), new(message.S0, message.Md, message.Fa))
        {
            Importance = message.Importance,
            Form = new(message.BendY, message.BendZ, message.Roundness, message.TaperY, message.TaperZ, message.Softness),
            Errors = new(message.HasS0Error ? message.S0Error : null, message.HasMdError ? message.MdError : null, message.HasFaError ? message.FaError : null),
            Fascicle = message.Fascicle,
        };
}
