using Blockhead.Formats;
using Blockhead.Imaging;
using Google.Protobuf;

namespace Blockhead.Host.Messages;

/// <summary>The tables, surfaces and lines of any fit, as pieces.</summary>
internal static class ResultMessages
{
    /// <summary>Without rows there is still one piece, to name the columns.</summary>
    public static IEnumerable<Wire.TablePiece> ToPieces(this Table table) => Enumerable.Range(0, table.RowCount).Chunk(Pieces.Rows).DefaultIfEmpty([]).Select(rows => new Wire.TablePiece
    {
        Columns =
        {
            table.Columns.Select(column => new Wire.Column
            {
                Name = column.Name,
                Unit = column.Unit,
                Description = column.Description,
                IsText = column.Number is null,
                Values = { column.Number is null ? [] : rows.Select(column.Number) },
                Texts = { column.Text is null ? [] : rows.Select(column.Text) },
            }),
        },
    });

    public static IEnumerable<Wire.ShapePiece> ToPieces(this Surface surface) =>
        ToPieces(surface.PointsRas, surface.Values, surface.Colour).Concat(Pieces.Of<int>(surface.Triangles).Select(bytes => new Wire.ShapePiece { Triangles = bytes }));

    public static IEnumerable<Wire.ShapePiece> ToPieces(this LineSet set) =>
        ToPieces(set.PointsRas(), set.Values, set.Colour).Concat(Pieces.Of<int>(set.Lines.Select(line => line.Length).ToArray()).Select(bytes => new Wire.ShapePiece { PointCounts = bytes }));

    private static IEnumerable<Wire.ShapePiece> ToPieces(float[] pointsRas, IEnumerable<ShapeValues> all, Vec3? colour) =>
        Pieces.Of<float>(pointsRas).Select(bytes => new Wire.ShapePiece { PointsRas = bytes })
            .Prepend(new() { Colour = { colour?.ToArray() ?? [] } })
            .Concat(all.SelectMany(
                values => Pieces.Of<float>(values.Numbers).DefaultIfEmpty(ByteString.Empty),
                (values, bytes) => new Wire.ShapePiece { Values = { new Wire.ShapeValues { Name = values.Name, Width = (uint)values.Width, Numbers = bytes } } }));
}
