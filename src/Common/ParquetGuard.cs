using System.IO.Hashing;
using System.Text;
using Encodings = Parquet.Meta.Encoding;
using Types = Parquet.Meta.Type;

namespace Serving.Common;

/// <summary>
/// Parquet.Net trusts a file's headers: given a damaged one it can loop for ever, recurse without limit or allocate
/// gigabytes, and it ignores checksums. So the headers are checked first. Field numbers are parquet.thrift's.
/// </summary>
internal static class ParquetGuard
{
    private const int MostDepth = 32;
    private const int TrailerLength = 8;
    private const int SnappyCodec = 1;

    // Runs of equal values take next to no space, but no model is made of them alone.
    private const long MostExpansion = 1000;
    private const long LongestRunOfData = 1 << 24;

    // The parts of the footer that are needed to read the values.
    private static readonly Dictionary<int, object> ColumnMetaData =
        Shape([1, 4, 5, 6, 7, 9, 11], (2, ListOf(0L)), (3, ListOf("")));

    // Parquet.Net reads a field by its number alone, so one of another type would show it another header than ours.
    private static readonly Dictionary<int, object> Statistics =
        Shape([3, 4, 9], (1, ""), (2, ""), (5, ""), (6, ""), (7, true), (8, true));

    private static readonly Dictionary<int, object> PageHeader = Shape(
        [1, 2, 3, 4],
        (5, Shape([1, 2, 3, 4], (5, Statistics))),
        (6, Shape([])),
        (7, Shape([1, 2], (3, true))),
        (8, Shape([1, 2, 3, 4, 5, 6], (7, true), (8, Statistics))));

    private static ReadOnlySpan<byte> Magic => "PAR1"u8;

    /// <summary>The file with its pages checked, and a footer that holds only fields of the right types.</summary>
    public static Stream Open(byte[] content)
    {
        var source = new MemoryStream(content);
        var (footer, start) = Check(source, MostExpansion * content.Length);
        return WithFooter(source, start, footer, [1, 2, 3, 5, 6]);
    }

    /// <summary>
    /// As <see cref="Open(byte[])"/> for a table of data, which is not loaded. Its columns show only their physical
    /// types, and <paramref name="footer"/> says what those stand for.
    /// </summary>
    public static Stream OpenPhysical(Stream source, out ThriftStruct footer)
    {
        (footer, var start) = Check(source, Math.Max(MostExpansion * source.Length, LongestRunOfData));

        // Parquet.Net refuses a whole file for some kinds of list and map. Without repetition they are plain groups.
        foreach (var group in footer.Structs(2).Where(element => element.Integer(5) > 0))
        {
            group.Remove(3);
        }

        return WithFooter(source, start, footer, [1, 2, 3, 5]);
    }

    private static (ThriftStruct Footer, long Start) Check(Stream source, long mostValues)
    {
        using var reader = new BinaryReader(source, Encoding.UTF8, leaveOpen: true);
        source.Position = source.Length - TrailerLength;
        var footerStart = source.Length - TrailerLength - reader.ReadInt32();
        Damage.Unless(reader.ReadBytes(Magic.Length).AsSpan().SequenceEqual(Magic), "The file is cut short.");
        source.Position = footerStart;
        var footer = ThriftStruct.Read(reader);
        CheckDepth(footer.Structs(2));
        var chunks = footer.Structs(4).SelectMany(group => group.Structs(1)).Select(chunk => chunk.Struct(3)!);
        source.Position = 0;
        var types = footer.Structs(2).Skip(1).Where(element => element.Integer(5) is null or 0)
            .Select(element => element.Integer(1)).ToList();
        foreach (var (index, chunk) in chunks.Index())
        {
            Damage.Unless(chunk.Integer(1) == types[index % types.Count], "A column has two types.");
            CheckPages(reader, chunk, Math.Min(mostValues, 1 << 30));
        }

        return (footer, footerStart);
    }

    private static GuardedStream WithFooter(Stream source, long footerStart, ThriftStruct footer, int[] schemaFields)
    {
        var ending = new MemoryStream();
        using var writer = new BinaryWriter(ending);
        footer.Write(writer, FileMetaData(schemaFields));
        writer.Write((int)ending.Length);
        writer.Write(Magic);
        return new GuardedStream(source, footerStart, ending.ToArray());
    }

    private static Dictionary<int, object> FileMetaData(int[] schemaFields) => Shape(
        [1, 3],
        (2, ListOf(Shape(schemaFields, (4, "")))),
        (4, ListOf(Shape([2, 3], (1, ListOf(Shape([2], (3, ColumnMetaData))))))));

    private static object[] ListOf(object example) => [example];

    private static Dictionary<int, object> Shape(int[] integers, params (int, object)[] others) =>
        integers.Select(field => (field, (object)0L)).Concat(others).ToDictionary();

    // The schema is a tree in preorder, and each element has its number of children.
    private static void CheckDepth(IEnumerable<ThriftStruct> schema)
    {
        var unread = new Stack<long>([1]);
        foreach (var element in schema)
        {
            unread.Push(unread.Pop() - 1);
            unread.Push(element.Integer(5) ?? 0);
            Damage.Unless(unread.Count <= MostDepth && unread.Peek() is >= 0 and <= int.MaxValue, "A bad schema.");
            while (unread.TryPeek(out var count) && count == 0)
            {
                unread.Pop();
            }
        }
    }

    private static void CheckPages(BinaryReader reader, ThriftStruct chunk, long most)
    {
        long Bounded(long? size) => size >= 0 && size <= most ? size.Value : throw new InvalidDataException("Too big.");

        var start = Math.Min(chunk.Integer(9)!.Value, chunk.Integer(11) is > 0 and { } offset ? offset : long.MaxValue);
        for (var unread = Bounded(chunk.Integer(5)); unread > 0; start = reader.BaseStream.Position)
        {
            Damage.Unless(start >= reader.BaseStream.Position, "Two columns share a page.");
            reader.BaseStream.Position = start;
            var header = ThriftStruct.Read(reader);
            Damage.Unless(header.Fits(PageHeader), "A page's header has a field of the wrong type.");
            Bounded(header.Integer(2));
            Bounded(header.Struct(7)?.Integer(1) ?? 0);
            unread -= Bounded((header.Struct(5) ?? header.Struct(8))?.Integer(1) ?? 0);
            Damage.Unless(
                Suits(header.Struct(5)?.Integer(2), chunk) && Suits(header.Struct(8)?.Integer(4), chunk),
                "A page's encoding is not one for its type.");
            var length = (int)Bounded(header.Integer(3));
            var end = reader.BaseStream.Position + length;
            Damage.Unless(end <= reader.BaseStream.Length, "A page is cut short.");
            Bounded(chunk.Integer(4) == SnappyCodec ? SnappyLength(reader, header, length) : 0);
            Damage.Unless(
                header.Integer(4) is not { } sum || (uint)sum == Crc32.HashToUInt32(reader.ReadBytes(length)),
                "A bad checksum.");
            reader.BaseStream.Position = end;
        }
    }

    // Parquet.Net casts memory as the encoding says, so a wrong one would write a page's bytes over references.
    private static bool Suits(long? encoding, ThriftStruct chunk) => (Encodings?)encoding switch
    {
        null or Encodings.PLAIN or Encodings.PLAIN_DICTIONARY or Encodings.RLE_DICTIONARY => true,
        Encodings.RLE => TypeOf(chunk) is Types.BOOLEAN,
        Encodings.DELTA_BINARY_PACKED => TypeOf(chunk) is Types.INT32 or Types.INT64,
        Encodings.DELTA_LENGTH_BYTE_ARRAY => TypeOf(chunk) is Types.BYTE_ARRAY,
        Encodings.DELTA_BYTE_ARRAY => TypeOf(chunk) is Types.BYTE_ARRAY or Types.FIXED_LEN_BYTE_ARRAY,
        Encodings.BYTE_STREAM_SPLIT => TypeOf(chunk) is Types.INT32 or Types.INT64 or Types.FLOAT or Types.DOUBLE,
        _ => false,
    };

    private static Types? TypeOf(ThriftStruct chunk) => (Types?)chunk.Integer(1);

    // Snappy allocates the length that its own data starts with. In a version 2 page, that follows the levels.
    private static long SnappyLength(BinaryReader reader, ThriftStruct header, int pageLength)
    {
        var second = header.Struct(8);
        var levels = (second?.Integer(5) ?? 0) + (second?.Integer(6) ?? 0);
        if (levels >= pageLength || second?.IsFalse(7) == true)
        {
            return 0;
        }

        var start = reader.BaseStream.Position;
        reader.BaseStream.Position += levels;
        var length = reader.Read7BitEncodedInt64();
        reader.BaseStream.Position = start;
        return length;
    }
}
