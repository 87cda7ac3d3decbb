using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Tables.Arrow;

namespace Serving.Native.Arrow;

/// <summary>What takes a stream's rows a part at a time, on the thread that reads them.</summary>
internal interface IPartScorer
{
    int RowsInAPart { get; }

    /// <summary>Takes the batch's rows, and leaves it empty.</summary>
    void ScoreBatch();

    /// <summary>Takes rows where they lie, while the batch is empty. If it declines, they come in the batch.</summary>
    bool TryScoreMatrix(ReadOnlyMemory<float> matrix);
}

/// <summary>Reads a stream of tables, whose columns bind by name, or of matrices, which bind by position.</summary>
internal static class ArrowReader
{
    /// <summary>Adds every row to the batch. A scorer takes each whole part, and the last rows stay.</summary>
    public static void Read(ArrowStream stream, Batch batch, IPartScorer? scorer = null)
    {
        var type = stream.ReadType();
        var positions = Bind(type, batch);
        stream.ForEachArray(array =>
        {
            for (var done = 0L; done < array.Length;)
            {
                var rows = (int)Math.Min(array.Length - done, (scorer?.RowsInAPart ?? int.MaxValue) - batch.RowCount);
                if (scorer is null || batch.RowCount > 0 || !TryScoreInPlace(scorer, type, array, done, rows))
                {
                    rows = Math.Min(rows, Matrix.TileRows);
                    AddRows(batch, type, positions, array, done, rows);
                }

                done += rows;
                if (batch.RowCount == scorer?.RowsInAPart)
                {
                    scorer.ScoreBatch();
                }
            }
        });
    }

    private static bool TryScoreInPlace(IPartScorer scorer, ArrowType type, ArrowBuffers array, long first, int rows) =>
        type is { ListSize: > 0 and { } width, Children: [{ Layout: Layout.Float32 }] }
        && !array.MayHaveNulls
        && !array.Child(0).MayHaveNulls
        && scorer.TryScoreMatrix(array.Child(0).Floats((array.Offset + first) * width, rows * width));

    private static int[] Bind(ArrowType type, Batch batch)
    {
        if (type.ListSize is { } width)
        {
            return batch.Schema.BindByPosition(width);
        }

        string[] names = type.IsStruct
            ? [.. type.Children.Select(column => column.Name)]
            : throw new InvalidInputException("The Arrow stream must hold record batches, or fixed-size lists.");
        var positions = batch.Schema.Bind(names);
        batch.WarnOfBinding(names);
        return positions;
    }

    private static void AddRows(Batch batch, ArrowType type, int[] positions, ArrowBuffers array, long first, int rows)
    {
        var firstRow = batch.AddRows(rows);
        for (var row = 0; array.MayHaveNulls && row < rows; row++)
        {
            if (array.IsNull(first + row))
            {
                batch.Reject(firstRow + row, field: null, "the whole row is null");
            }
        }

        var width = type.ListSize;
        for (var field = 0; field < positions.Length; field++)
        {
            var (child, start) = width is null
                ? (positions[field], array.Offset + first)
                : (0, ((array.Offset + first) * width.Value) + positions[field]);
            new ArrowColumn<ArrowBuffers>(type.Children[child], array.Child(child))
                .CopyTo(batch, field, firstRow, rows, start, width ?? 1);
        }
    }
}
