namespace Serving.Common;

/// <summary>A struct in Thrift's compact protocol, in which Parquet writes its headers. Fields have numbers.</summary>
internal sealed class ThriftStruct
{
    private const int MostDepth = 16;

    private readonly Dictionary<int, object> fields = [];

    private ThriftStruct(BinaryReader reader, int depth)
    {
        var number = 0;
        while (reader.ReadByte() is not 0 and var header)
        {
            number = header >> 4 == 0 ? (int)ReadInteger(reader) : number + (header >> 4);
            var type = (ThriftType)(header & 15);
            Damage.Unless(number is > 0 and <= short.MaxValue && !fields.ContainsKey(number), "A header repeats.");
            fields[number] = type is ThriftType.True or ThriftType.False ? type : ReadValue(reader, type, depth);
        }
    }

    private enum ThriftType
    {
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

    public static ThriftStruct Read(BinaryReader reader) => new(reader, 0);

    public long? Integer(int field) => (long?)fields.GetValueOrDefault(field);

    public bool IsTrue(int field) => fields.GetValueOrDefault(field) is ThriftType.True;

    public bool IsFalse(int field) => fields.GetValueOrDefault(field) is ThriftType.False;

    public ThriftStruct? Struct(int field) => (ThriftStruct?)fields.GetValueOrDefault(field);

    public IEnumerable<ThriftStruct> Structs(int field) => ((List<object>)fields[field]).Cast<ThriftStruct>();

    public void Remove(int field) => fields.Remove(field);

    /// <summary>Whether each field has the type of its example. A field that has none must be a single value.</summary>
    public bool Fits(Dictionary<int, object> shape) => fields.All(field =>
        (shape.GetValueOrDefault(field.Key), field.Value) switch
        {
            (Dictionary<int, object> inner, ThriftStruct value) => value.Fits(inner),
            (long or null, long) or (string or null, byte[]) or (bool or null, ThriftType) => true,
            _ => false,
        });

    /// <summary>Writes the fields that a shape names, and no others.</summary>
    /// <param name="shape">For each field, an example of its value: 0L, "", a shape, or an array of one.</param>
    /// <exception cref="InvalidCastException">A field has another type.</exception>
    public void Write(BinaryWriter writer, Dictionary<int, object> shape)
    {
        foreach (var (number, example) in shape.Where(field => fields.ContainsKey(field.Key)))
        {
            writer.Write((byte)TypeOf(example));
            WriteInteger(writer, number);
            WriteValue(writer, fields[number], example);
        }

        writer.Write((byte)0);
    }

    private static long ReadInteger(BinaryReader reader)
    {
        var zigzag = reader.Read7BitEncodedInt64();
        return (zigzag >>> 1) ^ -(zigzag & 1);
    }

    private static void WriteInteger(BinaryWriter writer, long value) =>
        writer.Write7BitEncodedInt64((value << 1) ^ (value >> 63));

    private static int ReadLength(BinaryReader reader)
    {
        var length = reader.Read7BitEncodedInt();
        Damage.Unless((uint)length <= reader.BaseStream.Length - reader.BaseStream.Position, "A header is cut short.");
        return length;
    }

    private static object ReadValue(BinaryReader reader, ThriftType type, int depth)
    {
        Damage.Unless(depth < MostDepth, "A header is nested too deeply.");
        return type switch
        {
            ThriftType.True or ThriftType.False or ThriftType.Byte => reader.ReadByte(),
            ThriftType.Short or ThriftType.Integer or ThriftType.Long => ReadInteger(reader),
            ThriftType.Double => reader.ReadDouble(),
            ThriftType.Binary => reader.ReadBytes(ReadLength(reader)),
            ThriftType.List => ReadList(reader, depth + 1),
            ThriftType.Struct => new ThriftStruct(reader, depth + 1),
            _ => throw new InvalidDataException("A header has a field of an unknown type."),
        };
    }

    private static List<object> ReadList(BinaryReader reader, int depth)
    {
        var header = reader.ReadByte();
        var count = header >> 4 == 15 ? ReadLength(reader) : header >> 4;
        return [.. Enumerable.Range(0, count).Select(_ => ReadValue(reader, (ThriftType)(header & 15), depth))];
    }

    private static ThriftType TypeOf(object example) => example switch
    {
        long => ThriftType.Long,
        string => ThriftType.Binary,
        object[] => ThriftType.List,
        _ => ThriftType.Struct,
    };

    private static void WriteValue(BinaryWriter writer, object value, object example)
    {
        switch (example)
        {
            case long:
                WriteInteger(writer, (long)value);
                break;
            case string:
                writer.Write7BitEncodedInt(((byte[])value).Length);
                writer.Write((byte[])value);
                break;
            case object[] list:
                writer.Write((byte)(0xf0 | (int)TypeOf(list[0])));
                writer.Write7BitEncodedInt(((List<object>)value).Count);
                ((List<object>)value).ForEach(item => WriteValue(writer, item, list[0]));
                break;
            default:
                ((ThriftStruct)value).Write(writer, (Dictionary<int, object>)example);
                break;
        }
    }
}
