using System.Text;
using Serving.Inference.Schema;

namespace Serving.Server.OpenInference.Tensors;

/// <summary>The protocol spells these in capitals.</summary>
internal enum DataType
{
    Bool,
    Int8,
    Int16,
    Int32,
    Int64,
    UInt8,
    UInt16,
    UInt32,
    UInt64,
    Fp16,
    Bf16,
    Fp32,
    Fp64,
    Bytes,
}

internal static class DataTypes
{
    private static readonly string[] Names = [.. Enum.GetNames<DataType>().Select(name => name.ToUpperInvariant())];

    public static string Name(this DataType type) => Names[(int)type];

    /// <summary>The bytes of a raw element. For BYTES, those of the length that it starts with.</summary>
    public static int Size(this DataType type) => type switch
    {
        DataType.Bool or DataType.Int8 or DataType.UInt8 => 1,
        DataType.Int16 or DataType.UInt16 or DataType.Fp16 or DataType.Bf16 => 2,
        DataType.Int64 or DataType.UInt64 or DataType.Fp64 => 8,
        _ => 4,
    };

    /// <summary>The limits of a type of whole numbers, as the nearest doubles. Null for any other type.</summary>
    public static (double Least, double Most)? Range(this DataType type) => type switch
    {
        DataType.Bool => (0, 1),
        DataType.Int8 => (sbyte.MinValue, sbyte.MaxValue),
        DataType.Int16 => (short.MinValue, short.MaxValue),
        DataType.Int32 => (int.MinValue, int.MaxValue),
        DataType.Int64 => (long.MinValue, long.MaxValue),
        DataType.UInt8 => (0, byte.MaxValue),
        DataType.UInt16 => (0, ushort.MaxValue),
        DataType.UInt32 => (0, uint.MaxValue),
        DataType.UInt64 => (0, ulong.MaxValue),
        _ => null,
    };

    public static DataType Parse(ReadOnlySpan<byte> name)
    {
        for (var index = Names.Length - 1; index >= 0; index--)
        {
            if (Ascii.Equals(name, Names[index]))
            {
                return (DataType)index;
            }
        }

        throw RequestException.Invalid(
            $"{UserText.Quote(Encoding.UTF8.GetString(name))} is not a datatype. Use {string.Join(", ", Names)}.");
    }
}
