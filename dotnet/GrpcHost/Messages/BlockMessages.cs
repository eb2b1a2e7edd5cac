using Blockhead.Models.Blocks;
using Google.Protobuf;
using Grpc.Core;

namespace Blockhead.Host.Messages;

/// <summary>Blocks, their mesh and their table, to and from their messages.</summary>
internal static class BlockMessages
{
    private const int MostBlocks = 1_000_000;

    public static IEnumerable<Wire.BlockBatch> ToBatches(this IReadOnlyList<Block> blocks) =>
        blocks.Chunk(Pieces.Rows).Select(rows => new Wire.BlockBatch { Blocks = { rows.Select(ToMessage) } });

    public static void AddBatch(this List<Block> blocks, Wire.BlockBatch batch)
    {
        if (blocks.Count + batch.Blocks.Count > MostBlocks)
        {
            throw new CallException(StatusCode.ResourceExhausted, $"A call may bring {MostBlocks:N0} blocks at most.");
        }

        foreach (Wire.Block message in batch.Blocks)
        {
            blocks.Add(ToBlock(message, $"Block {blocks.Count + 1}"));
        }
    }

    public static IEnumerable<Wire.MeshPiece> ToMeshPieces(this IReadOnlyList<Block> blocks)
    {
        BlockMesh mesh = BlockMesh.Of(blocks);
        ByteString[][] fields =
        [
            [.. Pieces.Of<float>(mesh.PointsRas)],
            [.. Pieces.Of<int>(mesh.Triangles)],
            [.. Pieces.Of<int>(mesh.BlockOfTriangle)],
            [.. Pieces.Of<float>(mesh.FibreOfTriangleRas)],
        ];
        ByteString Part(int field, int piece) => fields[field].ElementAtOrDefault(piece) ?? ByteString.Empty;
        return Enumerable.Range(0, fields.Max(field => field.Length)).Select(piece => new Wire.MeshPiece
        {
            PointsRas = Part(0, piece),
            Triangles = Part(1, piece),
            BlockOfTriangle = Part(2, piece),
            FibreOfTriangleRas = Part(3, piece),
        });
    }

    /// <summary>Without blocks there is still one piece, to name the columns.</summary>
    public static IEnumerable<Wire.TablePiece> ToTablePieces(this IReadOnlyList<Block> blocks) =>
        blocks.Chunk(Pieces.Rows).DefaultIfEmpty([]).Select(rows => new Wire.TablePiece
        {
            Columns = { BlockTable.Columns.Select(c => new Wire.Column { Name = c.Name, Unit = c.Unit, Description = c.Description, Values = { rows.Select(c.Value) } }) },
        });

    private static Wire.Block ToMessage(Block block) => new()
    {
        Center = block.Center.ToMessage(),
        Axes = { block.Axes.Row0.ToMessage(), block.Axes.Row1.ToMessage(), block.Axes.Row2.ToMessage() },
        Size = block.Size.ToMessage(),
        S0 = block.Tissue.S0,
        Md = block.Tissue.Md,
        Fa = block.Tissue.Fa,
        Importance = block.Importance,
    };

    private static Block ToBlock(Wire.Block message, string name) =>
        new(message.Center.ToVec3($"{name}'s center"), message.Axes.ToRows(name), message.Size.ToVec3($"{name}'s size"), new(message.S0, message.Md, message.Fa))
        {
            Importance = message.Importance,
        };
}
