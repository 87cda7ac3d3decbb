using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using Serving.Common;

namespace Serving.Formats.Python;

/// <summary>A NumPy dtype: how an array's bytes stand for its items.</summary>
internal sealed class NumpyType
{
    private const int CharacterSize = 4;

    private bool isBigEndian;

    /// <param name="code">Such as <c>f8</c>, <c>&lt;U5</c> or <c>O</c>.</param>
    public NumpyType(string code)
    {
        isBigEndian = code.StartsWith('>');
        code = code.TrimStart('<', '>', '|', '=');
        Kind = code[0];
        var digits = code[1..].Split('[')[0];
        var count = digits is "" ? 0 : int.Parse(digits, NumberStyles.None, CultureInfo.InvariantCulture);
        Size = Kind == 'U' ? checked(count * CharacterSize) : count;
    }

    /// <summary>NumPy's letter: b, i, u or f for numbers, U for text, O for objects and V for records.</summary>
    public char Kind { get; }

    public int Size { get; private set; }

    public bool IsNumber => Kind is 'b' or 'i' or 'u' or 'f';

    public bool IsFloat32 => (Kind, Size) is ('f', 4);

    public Dictionary<string, (NumpyType Type, int Offset)> Fields { get; } = [];

    /// <summary>A record type, as an .npy header lists it. Padding has no name.</summary>
    public static NumpyType OfRecords(IEnumerable<(string Name, NumpyType Type)> fields)
    {
        var record = new NumpyType("V0");
        foreach (var (name, type) in fields)
        {
            record.Fields[name] = (type, record.Size);
            record.Size = checked(record.Size + type.Size);
        }

        record.Fields.Remove("");
        return record;
    }

    /// <summary>Takes the state of a pickled dtype: its byte order, and any fields with their offsets.</summary>
    public void Restore(object? state)
    {
        var parts = state as object?[];
        Damage.Unless(parts is [_, string, _, _, _, ..], "A dtype has no state.");
        isBigEndian = parts[1] is ">";
        foreach (var (name, field) in parts[4] as PythonDictionary ?? [])
        {
            Fields[name] = field is object?[] and [NumpyType type, long offset, ..]
                ? (type, checked((int)offset))
                : throw new InvalidDataException("A dtype has a field without a type.");
        }
    }

    public double ReadNumber(ReadOnlySpan<byte> bytes) => (Kind, Size) switch
    {
        ('f', 8) => BitConverter.Int64BitsToDouble(ReadInteger(bytes)),
        ('f', 4) => BitConverter.Int32BitsToSingle((int)ReadInteger(bytes)),
        ('f', 2) => (double)BitConverter.Int16BitsToHalf((short)ReadInteger(bytes)),
        ('u', 8) => (ulong)ReadInteger(bytes),
        ('b' or 'i' or 'u', _) => ReadInteger(bytes),
        _ => throw new InvalidDataException($"An array of the type {Kind}{Size} stands where numbers belong."),
    };

    /// <summary>An item as Python's own value. A date, say, becomes an object that names its type.</summary>
    public object Read(ReadOnlySpan<byte> bytes) => Kind switch
    {
        'b' => ReadInteger(bytes) != 0,
        'i' => ReadInteger(bytes),
        'u' when ReadInteger(bytes) is >= 0 and var whole => whole,
        'f' when Size <= sizeof(double) => ReadNumber(bytes),
        'U' => new UTF32Encoding(isBigEndian, false, true).GetString(bytes[..Size]).TrimEnd('\0'),
        _ => new PythonObject(new PythonName("numpy", Kind == 'M' ? "datetime64" : $"{Kind}{Size}"), []),
    };

    private long ReadInteger(ReadOnlySpan<byte> bytes)
    {
        Damage.Unless(Size is 1 or 2 or 4 or 8, "An array's numbers have an unknown size.");
        var bits = Size switch
        {
            8 => BinaryPrimitives.ReadUInt64LittleEndian(bytes),
            4 => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
            2 => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
            _ => bytes[0],
        };
        var unused = 64 - (8 * Size);
        bits = isBigEndian ? BinaryPrimitives.ReverseEndianness(bits) : bits << unused;
        return Kind == 'i' ? (long)bits >> unused : (long)(bits >> unused);
    }
}
