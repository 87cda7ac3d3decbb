using Serving.Inference.Columns;

namespace Serving.Inference.Scoring;

/// <summary>What a block's inputs are read from: a batch, or without one a row-major matrix.</summary>
internal readonly struct InputRows(Batch? batch, ReadOnlyMemory<float> matrix, int width)
{
    /// <summary>The first field whose value in a row is infinite, or -1.</summary>
    public int InfiniteField(int row)
    {
        for (var field = 0; field < width; field++)
        {
            if (double.IsInfinity(batch is null ? matrix.Span[(row * width) + field] : batch.Column(field)[row]))
            {
                return field;
            }
        }

        return -1;
    }

    public void CopyTo(in Block block, int firstRow)
    {
        if (batch is not null)
        {
            for (var field = 0; field < width; field++)
            {
                batch.Column(field).Slice(firstRow, block.Rows).CopyTo(block[field]);
            }

            return;
        }

        for (var row = 0; row < block.Rows; row += Matrix.TileRows)
        {
            var tile = matrix.Span[((firstRow + row) * width)..];
            var rows = Math.Min(Matrix.TileRows, block.Rows - row);
            for (var field = 0; field < width; field++)
            {
                Matrix.CopyColumn(tile[field..], width, block[field].Slice(row, rows));
            }
        }
    }
}
