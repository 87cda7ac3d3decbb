using Apache.Arrow;
using Apache.Arrow.Types;

namespace Serving.Tables.Arrow;

/// <summary>An array of a file or stream. Apache.Arrow does not check its buffers' sizes, so each read does.</summary>
internal readonly struct MessageBuffers(ArrayData array) : IArrowBuffers<MessageBuffers>
{
    private const string Units = "smun";

    public long Length => array.Length;

    public long Offset => array.Offset;

    public bool MayHaveNulls => array.NullCount != 0;

    public MessageBuffers Dictionary => new(array.Dictionary);

    public static ArrowType TypeOf(string name, IArrowType type) => type is DictionaryType coded
        ? new(name, FormatOf(coded.IndexType), [], TypeOf(name, coded.ValueType))
        : new(name, FormatOf(type), [], null);

    public ReadOnlySpan<byte> Bytes(long buffer, long start, long count) =>
        buffer < array.Buffers.Length && array.Buffers[buffer].Span is var bytes
        && start >= 0 && count >= 0 && start <= bytes.Length - count
            ? bytes.Slice((int)start, (int)count)
            : throw new InvalidDataException("An array lies outside its buffers.");

    // As Arrow's C data interface writes it. The types that cannot be read need only their first letter.
    private static string FormatOf(IArrowType type) => type switch
    {
        NullType => "n",
        BooleanType => "b",
        IntegerType whole => $"{(whole.IsSigned ? "csil" : "CSIL")[int.Log2(whole.BitWidth / 8)]}",
        FloatingPointType real => $"{"efg"[int.Log2(real.BitWidth / 16)]}",
        Decimal32Type number => $"d:{number.Precision},{number.Scale},32",
        Decimal64Type number => $"d:{number.Precision},{number.Scale},64",
        Decimal128Type number => $"d:{number.Precision},{number.Scale},128",
        Decimal256Type number => $"d:{number.Precision},{number.Scale},256",
        StringType or BinaryType => "u",
        LargeStringType or LargeBinaryType => "U",
        StringViewType or BinaryViewType => "vu",
        Date32Type => "tdD",
        Date64Type => "tdm",
        TimestampType time => $"ts{Units[(int)time.Unit]}:{time.Timezone}",
        Time32Type or Time64Type => $"tt{Units[(int)((TimeType)type).Unit]}",
        DurationType or IntervalType => "t",
        RunEndEncodedType => "+r",
        NestedType => "+",
        _ => "w",
    };
}
