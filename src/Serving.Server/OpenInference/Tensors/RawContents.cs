using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Serving.Server.OpenInference.Tensors;

/// <summary>Reads the little-endian form that raw gRPC contents and binary HTTP share.</summary>
internal static class RawContents
{
    /// <param name="bytes">Those that the tensor's place is in. Its size has been checked.</param>
    public static void CopyTo(TensorCells cells, ReadOnlySpan<byte> bytes)
    {
        var contents = bytes[cells.Tensor.Place!.Value];
        Action<TensorCells, ReadOnlySpan<byte>> copy = cells.Tensor.Type switch
        {
            DataType.Fp32 => static (cells, raw) => cells.Add(MemoryMarshal.Cast<byte, float>(raw)),
            DataType.Fp64 => static (cells, raw) => cells.Add(MemoryMarshal.Cast<byte, double>(raw)),
            DataType.Fp16 or DataType.Bf16 => CopyShortFloats,
            DataType.Int8 => CopyIntegers<sbyte>,
            DataType.Int16 => CopyIntegers<short>,
            DataType.Int32 => CopyIntegers<int>,
            DataType.Int64 => CopyIntegers<long>,
            DataType.UInt8 => CopyIntegers<byte>,
            DataType.UInt16 => CopyIntegers<ushort>,
            DataType.UInt32 => CopyIntegers<uint>,
            DataType.UInt64 => CopyIntegers<ulong>,
            DataType.Bool => CopyBooleans,
            _ => CopyTexts,
        };
        copy(cells, contents);
        cells.RequireFull();
    }

    private static void CopyIntegers<T>(TensorCells cells, ReadOnlySpan<byte> contents)
        where T : struct, IBinaryInteger<T>
    {
        foreach (var value in MemoryMarshal.Cast<byte, T>(contents))
        {
            cells.AddInteger(value);
        }
    }

    // BF16 is the upper half of a float.
    private static void CopyShortFloats(TensorCells cells, ReadOnlySpan<byte> contents)
    {
        var isHalf = cells.Tensor.Type == DataType.Fp16;
        foreach (var bits in MemoryMarshal.Cast<byte, ushort>(contents))
        {
            var value = isHalf
                ? (float)BitConverter.UInt16BitsToHalf(bits)
                : BitConverter.Int32BitsToSingle(bits << 16);
            cells.Add([value]);
        }
    }

    private static void CopyBooleans(TensorCells cells, ReadOnlySpan<byte> contents)
    {
        foreach (var value in contents)
        {
            cells.AddBoolean(value <= 1 ? value == 1 : throw cells.Tensor.Invalid($"has {value} as a BOOL."));
        }
    }

    private static void CopyTexts(TensorCells cells, ReadOnlySpan<byte> contents)
    {
        while (!contents.IsEmpty)
        {
            if (!BinaryPrimitives.TryReadUInt32LittleEndian(contents, out var length)
                || length > contents.Length - sizeof(uint))
            {
                throw cells.Tensor.Invalid(
                    "ends in the middle of an element. Each of BYTES is its length, as 4 little-endian bytes, " +
                    "and then its text.");
            }

            cells.AddText(contents.Slice(sizeof(uint), (int)length));
            contents = contents[(sizeof(uint) + (int)length)..];
        }
    }
}
