using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using static Google.Protobuf.WireFormat;

namespace Serving.Server.Grpc;

/// <summary>Steps through the fields of a protobuf message without copying them, which the library cannot do.</summary>
internal ref struct ProtobufReader(ReadOnlySpan<byte> message)
{
    private const int DeepestGroup = 100;

    private readonly ReadOnlySpan<byte> message = message;
    private int position;

    public int Field { get; private set; }

    public WireType Type { get; private set; }

    /// <summary>The value of a varint field.</summary>
    public ulong Varint { get; private set; }

    /// <summary>Where the message has the field's value.</summary>
    public Range Place { get; private set; }

    public readonly ReadOnlySpan<byte> Value => message[Place];

    public readonly ReadOnlySpan<byte> Utf8Text => Utf8.IsValid(Value) ? Value : throw Broken("a text is not UTF-8");

    public readonly string Text => Encoding.UTF8.GetString(Utf8Text);

    public static RequestException Broken(string cause) =>
        RequestException.Invalid($"The message is not valid protobuf: {cause}.");

    // Protobuf's numbers are little-endian, as are those of every processor that Microsoft's .NET runs on.
    public static ReadOnlySpan<T> Numbers<T>(ReadOnlySpan<byte> run)
        where T : struct
    {
        var numbers = MemoryMarshal.Cast<byte, T>(run);
        return MemoryMarshal.AsBytes(numbers).Length == run.Length
            ? numbers
            : throw Broken("a packed list ends in the middle of a number");
    }

    /// <summary>Moves to the next field, if there is one.</summary>
    public bool Read()
    {
        if (position == message.Length)
        {
            return false;
        }

        ReadField(depth: 0);
        return Type != WireType.EndGroup ? true : throw Broken("a group ends that did not begin");
    }

    /// <summary>Moves to the next value of a field that has a length, if there is one.</summary>
    public bool ReadTo(int field)
    {
        while (Read())
        {
            if (Field == field && Type == WireType.LengthDelimited)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>For a reader of a packed list: moves to its next <see cref="Varint"/>, if there is one.</summary>
    public bool ReadPacked()
    {
        var hasMore = position < message.Length;
        Varint = hasMore ? ReadVarint() : 0;
        return hasMore;
    }

    private void ReadField(int depth)
    {
        var tag = (uint)ReadVarint();
        (Field, Type) = (GetTagFieldNumber(tag), GetTagWireType(tag));
        if (Field == 0 || Type > WireType.Fixed32)
        {
            throw Broken($"{tag} is not a field's tag");
        }

        switch (Type)
        {
            case WireType.Varint:
                var start = position;
                Varint = ReadVarint();
                Place = start..position;
                break;
            case WireType.Fixed32:
                Take(sizeof(float));
                break;
            case WireType.Fixed64:
                Take(sizeof(double));
                break;
            case WireType.LengthDelimited:
                Take(ReadVarint());
                break;
            case WireType.StartGroup:
                SkipGroup(depth);
                break;
        }
    }

    private void SkipGroup(int depth)
    {
        var group = depth < DeepestGroup ? Field : throw Broken("its groups are nested too deeply");
        do
        {
            ReadField(depth + 1);
        }
        while (Type != WireType.EndGroup);

        Type = Field == group ? WireType.StartGroup : throw Broken("a group ends that did not begin");
    }

    private void Take(ulong length)
    {
        var end = length <= (ulong)(message.Length - position) ? position + (int)length : throw CutShort();
        Place = position..end;
        position = end;
    }

    private ulong ReadVarint()
    {
        ulong value = 0;
        for (var shift = 0; shift < 64; shift += 7)
        {
            var next = position < message.Length ? message[position++] : throw CutShort();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw Broken("a varint has more than ten bytes");
    }

    private static RequestException CutShort() => Broken("it ends in the middle of a field");
}
