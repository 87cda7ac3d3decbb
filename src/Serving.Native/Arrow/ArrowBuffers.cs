using System.Buffers;

namespace Serving.Native.Arrow;

/// <summary>
/// The only reader of an array's memory. The interface gives no buffer's size, so its producer is trusted to have made
/// each as long as the array's type, offset and length require. Every index is checked against that length here.
/// Valid until the array is released.
/// </summary>
internal readonly unsafe struct ArrowBuffers(ArrowArray* array)
{
    private const int LongestInlineText = 12;
    private const int ViewBytes = 16;

    public long Length => array->Length;

    /// <summary>Where a parent's first row is in its children.</summary>
    public long Offset => array->Offset;

    public bool MayHaveNulls => array->NullCount != 0 && array->BufferCount > 0 && array->Buffers[0] is not null;

    public ArrowBuffers Dictionary => array->Dictionary is not null ? new(array->Dictionary) : throw Malformed();

    public ArrowBuffers Child(int index) => index < array->ChildCount ? new(array->Children[index]) : throw Malformed();

    public bool IsNull(long index) => MayHaveNulls && !Bit(0, index);

    public bool Truth(long index) => Bit(1, index);

    public T Value<T>(long index)
        where T : unmanaged => Values<T>(index, 1)[0];

    public ReadOnlySpan<T> Values<T>(long first, int count)
        where T : unmanaged => new((T*)Buffer(1) + Place(first, count), count);

    /// <summary>As <see cref="Values"/>, for several threads to read.</summary>
    public ReadOnlyMemory<float> Floats(long first, int count) =>
        new FloatMemory((float*)Buffer(1) + Place(first, count), count).Memory;

    public ReadOnlySpan<byte> FixedBytes(long index, int size) => new(Buffer(1) + (Place(index) * size), size);

    public ReadOnlySpan<byte> Text(long index) =>
        TextBetween(((int*)Buffer(1))[Place(index)], ((int*)Buffer(1))[Place(index) + 1]);

    public ReadOnlySpan<byte> LargeText(long index) =>
        TextBetween(((long*)Buffer(1))[Place(index)], ((long*)Buffer(1))[Place(index) + 1]);

    /// <summary>A view holds a length, then a short text, or else a prefix, a buffer's number and an offset.</summary>
    public ReadOnlySpan<byte> ViewedText(long index)
    {
        var view = (int*)(Buffer(1) + (Place(index) * ViewBytes));
        return view[0] <= LongestInlineText ? new(view + 1, view[0]) : new(Buffer(2L + view[2]) + view[3], view[0]);
    }

    private static InvalidDataException Malformed() => new("The Arrow array does not fit its own type and length.");

    private ReadOnlySpan<byte> TextBetween(long start, long end) =>
        start == end ? [] : new(Buffer(2) + start, checked((int)(end - start)));

    private bool Bit(int buffer, long index) =>
        ((Buffer(buffer)[Place(index) / 8] >> (int)(Place(index) % 8)) & 1) == 1;

    private byte* Buffer(long number) => (ulong)number < (ulong)array->BufferCount && array->Buffers[number] is not null
        ? (byte*)array->Buffers[number]
        : throw Malformed();

    private long Place(long first, int count = 1) =>
        first >= 0 && first <= array->Length - count ? array->Offset + first : throw Malformed();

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
