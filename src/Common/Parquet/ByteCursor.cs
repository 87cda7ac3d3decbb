using System.Buffers.Binary;

namespace Serving.Common.Parquet;

/// <summary>Reads bytes in order. Reading past their end throws <see cref="InvalidDataException"/>.</summary>
internal sealed class ByteCursor(ArraySegment<byte> bytes)
{
    private int position;

    public ArraySegment<byte> Rest => bytes[position..];

    public int Remaining => bytes.Count - position;

    public ArraySegment<byte> Take(long length)
    {
        Damage.Unless(length >= 0 && length <= Remaining, "Some bytes are absent.");
        position += (int)length;
        return bytes.Slice(position - (int)length, (int)length);
    }

    /// <summary>The bytes that follow their own length.</summary>
    public ArraySegment<byte> TakeCounted() => Take(BinaryPrimitives.ReadInt32LittleEndian(Take(sizeof(int))));

    public byte ReadByte() => Take(1)[0];

    public ulong ReadVarint()
    {
        var value = 0UL;
        for (var shift = 0; shift < 64; shift += 7)
        {
            var next = ReadByte();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw new InvalidDataException("A number has no end.");
    }

    public int ReadCount() => ReadVarint() is <= int.MaxValue and var count
        ? (int)count
        : throw new InvalidDataException("A count is wrong.");

    public long ReadZigZag()
    {
        var value = ReadVarint();
        return (long)(value >> 1) ^ -(long)(value & 1);
    }
}
