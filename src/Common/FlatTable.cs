using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Serving.Common;

/// <summary>
/// A table of a FlatBuffer, whose fields are numbered in their schema's order. An offset that leaves the buffer throws
/// what <see cref="Damage.Guard"/> catches. An absent list or text is empty.
/// </summary>
internal readonly struct FlatTable
{
    // Tables may share a list, so a small file could otherwise stand for a huge one.
    private const int MostReadsOfAByte = 32;

    private readonly ReadOnlyMemory<byte> buffer;
    private readonly StrongBox<long> bytesLeft;
    private readonly int start;

    private FlatTable(ReadOnlyMemory<byte> buffer, StrongBox<long> bytesLeft, int pointer)
    {
        this.buffer = buffer;
        this.bytesLeft = bytesLeft;
        start = Follow(pointer);
    }

    /// <summary>Where in the buffer the table is.</summary>
    public int Start => start;

    public static FlatTable Root(ReadOnlyMemory<byte> buffer) =>
        new(buffer, new StrongBox<long>((long)MostReadsOfAByte * buffer.Length), 0);

    public T Scalar<T>(int field, T absent = default)
        where T : unmanaged => Find(field) is { } position ? Read<T>(position) : absent;

    public bool Has(int field) => Find(field) is not null;

    public bool Flag(int field) => Scalar<byte>(field) != 0;

    public T[] List<T>(int field)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(Bytes(Find(field), Unsafe.SizeOf<T>())).ToArray();

    public string Text(int field) => TextAt(Find(field));

    public FlatTable Table(int field) => TableAt(Find(field) ?? throw new InvalidDataException("A part is absent."));

    public FlatTable[] Tables(int field) => [.. Pointers(field).Select(TableAt)];

    public string[] Texts(int field) => [.. Pointers(field).Select(pointer => (int?)pointer).Select(TextAt)];

    private FlatTable TableAt(int pointer) => new(buffer, bytesLeft, pointer);

    private string TextAt(int? pointer) => Encoding.UTF8.GetString(Bytes(pointer, 1));

    private IEnumerable<int> Pointers(int field)
    {
        var count = Bytes(Find(field), sizeof(int)).Length / sizeof(int);
        var first = count == 0 ? 0 : Follow(Find(field)!.Value) + sizeof(int);
        return Enumerable.Range(0, count).Select(index => first + (index * sizeof(int)));
    }

    private ReadOnlySpan<byte> Bytes(int? pointer, int itemSize)
    {
        if (pointer is null)
        {
            return [];
        }

        var list = Follow(pointer.Value);
        var bytes = buffer.Span.Slice(list + sizeof(int), checked(Read<int>(list) * itemSize));
        Damage.Unless((bytesLeft.Value -= bytes.Length) >= 0, "It repeats its parts far too often.");
        return bytes;
    }

    // A table begins with the distance back to its list of field offsets, which follow two sizes.
    private int? Find(int field)
    {
        var offsets = checked(start - Read<int>(start));
        var slot = (2 + field) * sizeof(ushort);
        return slot < Short(offsets) && Short(offsets + slot) is > 0 and var offset ? start + offset : null;
    }

    // Some readers take these as signed. One that follows this one must not find another table.
    private ushort Short(int position) => checked((ushort)Read<short>(position));

    private int Follow(int pointer) => checked(pointer + (int)Read<uint>(pointer));

    private T Read<T>(int position)
        where T : unmanaged => MemoryMarshal.Read<T>(buffer.Span[position..]);
}
