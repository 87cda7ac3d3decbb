namespace Serving.Common.Parquet;

/// <summary>
/// A struct in Thrift's compact protocol, in which Parquet writes its headers. Each field is found by its number when
/// it is asked for, so a header takes no more memory than its bytes.
/// </summary>
internal readonly struct ThriftStruct(ArraySegment<byte> bytes)
{
    private const int MostDepth = 16;

    private enum FieldType
    {
        Absent = 0,
        True = 1,
        False = 2,
        Byte = 3,
        Short = 4,
        Integer = 5,
        Long = 6,
        Double = 7,
        Binary = 8,
        List = 9,
        Struct = 12,
    }

    /// <summary>Leaves the cursor after the struct.</summary>
    public static ThriftStruct Read(ByteCursor cursor)
    {
        var start = cursor.Rest;
        Skip(cursor, FieldType.Struct, depth: 0);
        return new(start[..^cursor.Remaining]);
    }

    public bool Has(int field) => Find(field, out _) != FieldType.Absent;

    public bool? Boolean(int field) =>
        Find(field, FieldType.True, FieldType.False) is null ? null : Find(field, out _) == FieldType.True;

    public long? Integer(int field) => Find(field, FieldType.Short, FieldType.Long)?.ReadZigZag();

    /// <summary>A field that must be there and cannot be negative: a size, an offset or an enum's member.</summary>
    public long Count(int field) =>
        Integer(field) is >= 0 and { } count ? count : throw new InvalidDataException("A header lacks a number.");

    public ArraySegment<byte> Bytes(int field) =>
        Find(field, FieldType.Binary, FieldType.Binary) is { } value ? value.Take(value.ReadCount()) : throw Lacking();

    public ThriftStruct? Struct(int field) =>
        Find(field, FieldType.Struct, FieldType.Struct) is { } value ? new ThriftStruct(value.Rest) : null;

    public ThriftStruct RequiredStruct(int field) => Struct(field) ?? throw Lacking();

    public IEnumerable<ThriftStruct> Structs(int field)
    {
        var list = Find(field, FieldType.List, FieldType.List) ?? throw Lacking();
        var (type, count) = ReadListHeader(list);
        Damage.Unless(count == 0 || type == FieldType.Struct, "A header has a list of the wrong type.");
        for (var index = 0; index < count; index++)
        {
            yield return Read(list);
        }
    }

    private static InvalidDataException Lacking() => new("A header lacks a field.");

    private static FieldType ReadFieldHeader(ByteCursor cursor, ref long number)
    {
        var header = cursor.ReadByte();
        number = header is > 0 and < 16 ? cursor.ReadZigZag() : number + (header >> 4);
        return (FieldType)(header & 15);
    }

    private static (FieldType Type, int Count) ReadListHeader(ByteCursor cursor)
    {
        var header = cursor.ReadByte();
        return ((FieldType)(header & 15), header >> 4 == 15 ? cursor.ReadCount() : header >> 4);
    }

    private static void Skip(ByteCursor cursor, FieldType type, int depth)
    {
        Damage.Unless(depth < MostDepth, "A header is nested too deeply.");
        switch (type)
        {
            case FieldType.True or FieldType.False:
                break;
            case FieldType.Short or FieldType.Integer or FieldType.Long:
                cursor.ReadVarint();
                break;
            case FieldType.Byte or FieldType.Double or FieldType.Binary:
                cursor.Take(type == FieldType.Byte ? 1 : type == FieldType.Double ? 8 : cursor.ReadCount());
                break;
            case FieldType.List:
                SkipList(cursor, depth + 1);
                break;
            case FieldType.Struct:
                var number = 0L;
                while (ReadFieldHeader(cursor, ref number) is not FieldType.Absent and var inner)
                {
                    Skip(cursor, inner, depth + 1);
                }

                break;
            default:
                throw new InvalidDataException("A header has a field of an unknown type.");
        }
    }

    // A boolean field is in its header, but one in a list takes a byte.
    private static void SkipList(ByteCursor cursor, int depth)
    {
        var (type, count) = ReadListHeader(cursor);
        for (var index = 0; index < count; index++)
        {
            Skip(cursor, type is FieldType.True or FieldType.False ? FieldType.Byte : type, depth);
        }
    }

    // A cursor at the field's value, whose type must be in the range.
    private ByteCursor? Find(int field, FieldType first, FieldType last)
    {
        var type = Find(field, out var value);
        return type == FieldType.Absent ? null
            : type >= first && type <= last ? value
            : throw new InvalidDataException("A header has a field of the wrong type.");
    }

    private FieldType Find(int field, out ByteCursor value)
    {
        value = new ByteCursor(bytes);
        var number = 0L;
        FieldType type;
        while ((type = ReadFieldHeader(value, ref number)) != FieldType.Absent && number != field)
        {
            Skip(value, type, depth: 0);
        }

        return type;
    }
}
