using System.Buffers;
using Serving.Tables.Arrow;

namespace Serving.Native.Arrow;

/// <summary>
/// The only reader of a caller's array. The interface gives no buffer's size, so its producer is trusted to have made
/// each as long as the array's type, offset and length require. <see cref="ArrowColumn{TBuffers}"/> keeps every index
/// within that length. Valid until the array is released.
/// </summary>
internal readonly unsafe struct ArrowBuffers(ArrowArray* array) : IArrowBuffers<ArrowBuffers>
{
    public long Length => array->Length;

    public long Offset => array->Offset;

    public bool MayHaveNulls => array->NullCount != 0 && array->BufferCount > 0 && array->Buffers[0] is not null;

    public ArrowBuffers Dictionary => array->Dictionary is not null ? new(array->Dictionary) : throw Malformed();

    public ArrowBuffers Child(int index) => index < array->ChildCount ? new(array->Children[index]) : throw Malformed();

    // A buffer that holds nothing may be null.
    public ReadOnlySpan<byte> Bytes(long buffer, long start, long count) => count == 0 ? []
        : start >= 0 && (ulong)count <= int.MaxValue ? new(Buffer(buffer) + start, (int)count)
        : throw Malformed();

    /// <summary>Whether a row of a struct or a list is null as a whole.</summary>
    public bool IsNull(long row) =>
        MayHaveNulls && ((Bytes(0, (Offset + row) / 8, 1)[0] >> (int)((Offset + row) % 8)) & 1) == 0;

    /// <summary>Some values of an array of floats, for several threads to read.</summary>
    public ReadOnlyMemory<float> Floats(long first, int count) => first >= 0 && first <= Length - count
        ? new FloatMemory((float*)Buffer(1) + Offset + first, count).Memory
        : throw Malformed();

    private static InvalidDataException Malformed() => new("The Arrow array does not fit its own type and length.");

    private byte* Buffer(long number) => (ulong)number < (ulong)array->BufferCount && array->Buffers[number] is not null
        ? (byte*)array->Buffers[number]
        : throw Malformed();

    private sealed class FloatMemory(float* start, int count) : MemoryManager<float>
    {
        public override Span<float> GetSpan() => new(start, count);

        public override MemoryHandle Pin(int elementIndex = 0) => new(start + elementIndex);

        public override void Unpin()
        {
        }

        protected override void Dispose(bool disposing)
        {
        }
    }
}
