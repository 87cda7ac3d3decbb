using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Native.Arrow;

/// <summary>Puts an array's values into a batch, each as it would be read from a Parquet file.</summary>
internal readonly struct ArrowColumn(ArrowType type, ArrowBuffers buffers)
{
    public const int MostRowsAtOnce = Matrix.TileRows;

    /// <summary>Sets a field, in some rows, from every <paramref name="stride"/>th value.</summary>
    [SkipLocalsInit]
    public void CopyTo(Batch batch, int field, int firstRow, int rows, long first, int stride)
    {
        Span<double> numbers = stackalloc double[rows];
        if (batch.Schema.Fields[field].Type == InputType.Number && TryWiden(first, stride, numbers))
        {
            batch.SetNumbers(field, numbers, firstRow);
            return;
        }

        for (var row = 0; row < rows; row++)
        {
            Set(batch, firstRow + row, field, first + ((long)row * stride));
        }
    }

    private static void SetText(Batch batch, int row, int field, ReadOnlySpan<byte> utf8)
    {
        const int longestStackText = 256;
        if (!Utf8.IsValid(utf8))
        {
            SetCell(batch, row, field, Cell.Unreadable("binary data"));
            return;
        }

        var text = utf8.Length <= longestStackText ? stackalloc char[utf8.Length] : new char[utf8.Length];
        batch.SetPresentText(row, field, text[..Encoding.UTF8.GetChars(utf8, text)]);
    }

    // A whole number finds its category by its digits, since it may be too long for a double.
    private static void SetCell(Batch batch, int row, int field, Cell cell)
    {
        var isCategory = batch.Schema.Fields[field].Type == InputType.Category;
        switch (cell.Kind)
        {
            case CellKind.Missing:
                break;
            case CellKind.Unreadable:
                batch.Reject(row, field, $"{cell.Text} cannot be read as a value");
                break;
            case CellKind.Number when !isCategory || !double.IsInteger(cell.Number):
                batch.SetNumber(row, field, cell.Number);
                break;
            default:
                batch.SetPresentText(row, field, cell.Text);
                break;
        }
    }

    private void Set(Batch batch, int row, int field, long index)
    {
        if (type.Layout == Layout.Null || (type.Layout != Layout.Unreadable && buffers.IsNull(index)))
        {
            return;
        }

        if (type.Dictionary is { } values)
        {
            new ArrowColumn(values, buffers.Dictionary).Set(batch, row, field, Integer(index));
        }
        else if (type.Layout is Layout.Text or Layout.LargeText or Layout.TextView)
        {
            SetText(batch, row, field, TextAt(index));
        }
        else
        {
            SetCell(batch, row, field, CellAt(index));
        }
    }

    private ReadOnlySpan<byte> TextAt(long index) => type.Layout switch
    {
        Layout.Text => buffers.Text(index),
        Layout.LargeText => buffers.LargeText(index),
        _ => buffers.ViewedText(index),
    };

    private Cell CellAt(long index) => type.Layout switch
    {
        Layout.Unreadable => Cell.Unreadable(type.WhyUnreadable),
        Layout.Bits => Cell.Of(buffers.Truth(index)),
        Layout.Float16 => Cell.Of((double)buffers.Value<Half>(index)),
        Layout.Float32 => Cell.Of((double)buffers.Value<float>(index)),
        Layout.Float64 => Cell.Of(buffers.Value<double>(index)),
        Layout.UInt64 => TypedValues.Decimal(buffers.Value<ulong>(index), scale: 0),
        Layout.Decimal => TypedValues.Decimal(new(buffers.FixedBytes(index, type.DecimalBytes)), type.DecimalScale),
        _ when type.NanosecondsPerUnit is { } unit => type.IsTimeOfDay
            ? TypedValues.TimeOfDay((Int128)Integer(index) * unit)
            : TypedValues.Time((Int128)Integer(index) * unit, type.IsUtc),
        _ => Cell.Of(Integer(index)),
    };

    private long Integer(long index) => type.Layout switch
    {
        Layout.Int8 => buffers.Value<sbyte>(index),
        Layout.UInt8 => buffers.Value<byte>(index),
        Layout.Int16 => buffers.Value<short>(index),
        Layout.UInt16 => buffers.Value<ushort>(index),
        Layout.Int32 => buffers.Value<int>(index),
        Layout.UInt32 => buffers.Value<uint>(index),
        _ => buffers.Value<long>(index),
    };

    // A short cut for the commonest types, which gives what Set would.
    private bool TryWiden(long first, int stride, Span<double> numbers) =>
        type is { Dictionary: null, NanosecondsPerUnit: null } && type.Layout switch
        {
            Layout.Float64 => Widen<double>(first, stride, numbers),
            Layout.Float32 => Widen<float>(first, stride, numbers),
            Layout.Int64 => Widen<long>(first, stride, numbers),
            Layout.Int32 => Widen<int>(first, stride, numbers),
            _ => false,
        };

    private bool Widen<T>(long first, int stride, Span<double> numbers)
        where T : unmanaged, INumber<T>
    {
        var values = buffers.Values<T>(first, ((numbers.Length - 1) * stride) + 1);
        for (var row = 0; row < numbers.Length; row++)
        {
            numbers[row] = double.CreateTruncating(values[row * stride]);
        }

        for (var row = 0; buffers.MayHaveNulls && row < numbers.Length; row++)
        {
            numbers[row] = buffers.IsNull(first + (row * stride)) ? double.NaN : numbers[row];
        }

        return true;
    }
}
