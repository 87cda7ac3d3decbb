using Serving.Common.Parquet;
using Serving.Tables.Records;

namespace Serving.Tables.Parquet;

/// <summary>The cells of one of a file's columns, which is read from the file when the first is asked for.</summary>
internal sealed class ParquetColumn(ParquetField source)
{
    private readonly ParquetType? type = source is { Type: not null, MaxRepetition: 0 } ? new(source) : null;
    private RowGroup? group;
    private ColumnReader? reader;
    private long rowsRead;
    private Cell cell;

    public string Name => source.Name;

    public void Start(RowGroup next) => (group, reader, rowsRead) = (next, null, 0);

    /// <param name="row">A row of the group, and none before the last that was asked for.</param>
    public Cell CellAt(long row)
    {
        if (type is null)
        {
            return Cell.Unreadable("nested values");
        }

        reader ??= group!.Open(source);
        for (; rowsRead <= row; rowsRead++)
        {
            cell = reader.Read(out var value) && rowsRead == row ? type.Read(value) : default;
        }

        return cell;
    }
}
