using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Arrow;

/// <summary>Reads an array's values, each as it would be read from a Parquet file.</summary>
internal readonly struct ArrowColumn<TBuffers>(ArrowType type, TBuffers buffers)
    where TBuffers : struct, IArrowBuffers<TBuffers>
{
    private const int LongestInlineText = 12;

    private ArrowColumn<TBuffers> Dictionary => new(type.Dictionary!, buffers.Dictionary);

    public Cell CellAt(long index) => IsMissing(index) ? default
        : type.Dictionary is not null ? Dictionary.CellAt(Integer(index))
        : !type.IsText ? ValueAt(index)
        : TextAt(index) is var utf8 && Utf8.IsValid(utf8) ? Cell.Of(Encoding.UTF8.GetString(utf8))
        : Cell.Unreadable("binary data");

    /// <summary>Sets a field, in few enough rows for the stack, from every <paramref name="stride"/>th value.</summary>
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
        if (IsMissing(index))
        {
            return;
        }

        if (type.Dictionary is not null)
        {
            Dictionary.Set(batch, row, field, Integer(index));
        }
        else if (type.IsText)
        {
            SetText(batch, row, field, TextAt(index));
        }
        else
        {
            SetCell(batch, row, field, ValueAt(index));
        }
    }

    private bool IsMissing(long index) =>
        type.Layout == Layout.Null || (type.Layout != Layout.Unreadable && buffers.MayHaveNulls && !Bit(0, index));

    private ReadOnlySpan<byte> TextAt(long index) => type.Layout switch
    {
        Layout.Text when Values<int>(index, 1, extra: 1) is var ends => buffers.Bytes(2, ends[0], ends[1] - ends[0]),
        Layout.LargeText when Values<long>(index, 1, extra: 1) is var ends =>
            buffers.Bytes(2, ends[0], ends[1] - ends[0]),
        _ => ViewedText(Values<Int128>(index, 1)),
    };

    // A view holds a length, then a short text, or else a prefix, a buffer's number and an offset.
    private ReadOnlySpan<byte> ViewedText(ReadOnlySpan<Int128> view)
    {
        var parts = MemoryMarshal.Cast<Int128, int>(view);
        return (uint)parts[0] <= LongestInlineText
            ? MemoryMarshal.AsBytes(parts[1..])[..parts[0]]
            : buffers.Bytes(2L + (uint)parts[2], parts[3], parts[0]);
    }

    private Cell ValueAt(long index) => type.Layout switch
    {
        Layout.Unreadable => Cell.Unreadable(type.WhyUnreadable),
        Layout.Bits => Cell.Of(Bit(1, index)),
        Layout.Float16 => Cell.Of((double)Value<Half>(index)),
        Layout.Float32 => Cell.Of((double)Value<float>(index)),
        Layout.Float64 => Cell.Of(Value<double>(index)),
        Layout.UInt64 => TypedValues.Decimal(Value<ulong>(index), scale: 0),
        Layout.Decimal => TypedValues.Decimal(
            new(buffers.Bytes(1, Place(index) * type.DecimalBytes, type.DecimalBytes)), type.DecimalScale),
        _ when type.NanosecondsPerUnit is { } unit => type.IsTimeOfDay
            ? TypedValues.TimeOfDay((Int128)Integer(index) * unit)
            : TypedValues.Time((Int128)Integer(index) * unit, type.IsUtc),
        _ => Cell.Of(Integer(index)),
    };

    private long Integer(long index) => type.Layout switch
    {
        Layout.Int8 => Value<sbyte>(index),
        Layout.UInt8 => Value<byte>(index),
        Layout.Int16 => Value<short>(index),
        Layout.UInt16 => Value<ushort>(index),
        Layout.Int32 => Value<int>(index),
        Layout.UInt32 => Value<uint>(index),
        _ => Value<long>(index),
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
        var values = Values<T>(first, ((numbers.Length - 1) * stride) + 1);
        for (var row = 0; row < numbers.Length; row++)
        {
            numbers[row] = double.CreateTruncating(values[row * stride]);
        }

        for (var row = 0; buffers.MayHaveNulls && row < numbers.Length; row++)
        {
            numbers[row] = Bit(0, first + (row * stride)) ? numbers[row] : double.NaN;
        }

        return true;
    }

    private bool Bit(int buffer, long index) =>
        Place(index) is var place && ((buffers.Bytes(buffer, place / 8, 1)[0] >> (int)(place % 8)) & 1) == 1;

    private T Value<T>(long index)
        where T : unmanaged => Values<T>(index, 1)[0];

    /// <param name="extra">For offsets, of which there is one more than there are values.</param>
    private ReadOnlySpan<T> Values<T>(long first, int count, int extra = 0)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(
            buffers.Bytes(1, Place(first, count) * Unsafe.SizeOf<T>(), (long)(count + extra) * Unsafe.SizeOf<T>()));

    private long Place(long first, int count = 1) => first >= 0 && first <= buffers.Length - count
        ? buffers.Offset + first
        : throw new InvalidDataException("An array has fewer values than it should.");
}
