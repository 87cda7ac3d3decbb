using Parquet;
using Parquet.Meta;
using Parquet.Schema;
using Serving.Common;
using Serving.Tables.Records;

namespace Serving.Tables.Parquet;

/// <summary>Holds one column of a row group in its physical type, and makes its cells on demand.</summary>
internal static class ParquetColumn
{
    public static Func<int, Cell> Load(ParquetRowGroupReader rows, DataField field, ParquetType type) =>
        System.Type.GetTypeCode(field.ClrType) switch
        {
            // Parquet.Net decodes RLE booleans with the wrong width, and does not always notice.
            TypeCode.Boolean when !rows.GetMetadata(field)!.MetaData!.Encodings.Contains(Encoding.PLAIN) =>
                Load<bool>(rows, field, _ => Cell.Unreadable("booleans in version 2 pages")),
            TypeCode.Boolean => Load<bool>(rows, field, Cell.Of),
            TypeCode.Double => Load<double>(rows, field, Cell.Of),
            TypeCode.Single => Load<float>(rows, field, value => Cell.Of((double)value)),
            TypeCode.Int32 => Load<int>(rows, field, value => type.Read(type.IsUnsigned ? (uint)value : (long)value)),
            TypeCode.Int64 => Load<long>(rows, field, type.Read),

            // INT96, in which Spark writes an instant.
            TypeCode.DateTime =>
                Load<DateTime>(rows, field, time => Cell.Of(new DateTime(time.Ticks, DateTimeKind.Utc))),
            _ => Load<ReadOnlyMemory<byte>>(rows, field, bytes => type.Read(bytes.Span)),
        };

    private static Func<int, Cell> Load<T>(ParquetRowGroupReader rows, DataField field, Func<T, Cell> read)
        where T : struct
    {
        Damage.Unless(rows.GetMetadata(field)!.MetaData!.NumValues == rows.RowCount, "A column has the wrong length.");
        var values = new T[rows.RowCount];
        var places = new int[rows.RowCount];
        rows.ReadRawAsync<T>(field, values, places, null).AsTask().GetAwaiter().GetResult();

        // The values that are present come packed together. Each row's definition level gives way to its value's place.
        var count = 0;
        foreach (ref var place in places.AsSpan())
        {
            place = place == field.MaxDefinitionLevel ? count++ : -1;
        }

        return row => places[row] < 0 ? default : read(values[places[row]]);
    }
}
