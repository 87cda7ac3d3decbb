using Serving.Inference.Schema;

namespace Serving.Formats.Onnx.Values;

/// <summary>The types of tensor that can be represented, with ONNX's numbers.</summary>
internal enum ElementType
{
    Float = 1,
    UInt8 = 2,
    Int8 = 3,
    UInt16 = 4,
    Int16 = 5,
    Int32 = 6,
    Int64 = 7,
    String = 8,
    Bool = 9,
    Double = 11,
    UInt32 = 12,
    UInt64 = 13,
}

internal static class ElementTypes
{
    public static ElementType Of(long number) => number is > 0 and < 100 && Enum.IsDefined((ElementType)number)
        ? (ElementType)number
        : throw new UnsupportedPartException(number == 10 ? "16-bit floats" : $"the element type {number}");

    public static bool IsReal(this ElementType type) => type is ElementType.Float or ElementType.Double;

    public static (double Least, double Most) Range(this ElementType integer) => integer switch
    {
        ElementType.UInt8 => (0, byte.MaxValue),
        ElementType.Int8 => (sbyte.MinValue, sbyte.MaxValue),
        ElementType.UInt16 => (0, ushort.MaxValue),
        ElementType.Int16 => (short.MinValue, short.MaxValue),
        ElementType.UInt32 => (0, uint.MaxValue),
        ElementType.Int32 => (int.MinValue, int.MaxValue),
        ElementType.UInt64 => (0, CellText.LargestExactInteger),
        _ => (-CellText.LargestExactInteger, CellText.LargestExactInteger),
    };
}
