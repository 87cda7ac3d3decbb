namespace Serving.Tests;

/// <summary>Changes one field of a protobuf message at any depth, and corrects the lengths around it.</summary>
internal static class ProtobufMutation
{
    private const int Varint = 0, Fixed64 = 1, Delimited = 2, Fixed32 = 5;

    public static byte[] Apply(byte[] sample, Random random) =>
        random.Next(8) > 0 && Parse(sample) is [_, ..] fields ? Apply(fields, random) : Mutations.Bytes(sample, random);

    private static byte[] Apply(List<Field> fields, Random random)
    {
        // The larger of two, since it holds more to change.
        var index = new[] { random.Next(fields.Count), random.Next(fields.Count) }.MaxBy(at => fields[at].Value.Length);
        var field = fields[index];
        var inner = field.Type == Delimited ? Parse(field.Value) : null;
        Field[] replacement = random.Next(inner is [_, ..] ? 40 : 10) switch
        {
            0 => [],
            1 => [field, field],
            2 => [random.Pick(fields)],
            3 => [field with { Number = random.Next(1, 12) }],
            4 => [field, new(random.Next(1, 12), Varint, NextVarint(random))],
            < 10 => [field with { Value = Change(field, random) }],
            _ => [field with { Value = Apply(inner!, random) }],
        };
        return [.. fields[..index].Concat(replacement).Concat(fields[(index + 1)..]).SelectMany(Write)];
    }

    private static byte[] Change(Field field, Random random)
    {
        // A delimited value may be a packed list of any of the other types.
        var type = field.Type == Delimited ? random.Pick([Varint, Varint, Fixed64, Fixed32, Delimited]) : field.Type;
        var (width, value) = type switch
        {
            Varint => (1, NextVarint(random)),
            Fixed64 => (8, BitConverter.GetBytes(random.Pick(Mutations.Reals))),
            Fixed32 => (4, BitConverter.GetBytes((float)random.Pick(Mutations.Reals))),
            _ => (field.Value.Length + 1, Mutations.Text(field.Value, random)),
        };
        var start = width * random.Next(field.Value.Length / width);
        return field.Type != Delimited ? value
            : [.. field.Value[..start], .. random.Next(6) == 0 ? [] : value, .. field.Value.Skip(start + width)];
    }

    private static byte[] NextVarint(Random random) =>
        WriteVarint(random.Next(2) == 0 ? random.Next(12) : random.Pick(Mutations.Integers));

    private static List<Field>? Parse(byte[] message)
    {
        var fields = new List<Field>();
        using var reader = new BinaryReader(new MemoryStream(message));
        long? Next() => message.AsSpan((int)reader.BaseStream.Position).IndexOfAnyInRange<byte>(0, 127) is var last
            && (last is >= 0 and < 9 || (last == 9 && message[reader.BaseStream.Position + last] <= 1))
                ? reader.Read7BitEncodedInt64()
                : null;
        while (Next() is >= 8 and < 1000 and var tag)
        {
            var type = (int)tag % 8;
            var size = type switch { Fixed64 => 8, Fixed32 => 4, Varint or Delimited => Next(), _ => null };
            var unread = message.Length - reader.BaseStream.Position;
            if (size is null || (type != Varint && (size < 0 || size > unread)))
            {
                return null;
            }

            fields.Add(new((int)tag / 8, type, type == Varint ? WriteVarint(size.Value) : reader.ReadBytes((int)size)));
            if (reader.BaseStream.Position == message.Length)
            {
                return fields;
            }
        }

        return null;
    }

    private static byte[] Write(Field field) =>
    [
        .. WriteVarint((field.Number * 8) + field.Type),
        .. field.Type == Delimited ? WriteVarint(field.Value.Length) : [],
        .. field.Value,
    ];

    private static byte[] WriteVarint(long value)
    {
        var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write7BitEncodedInt64(value);
        return bytes.ToArray();
    }

    private sealed record Field(int Number, int Type, byte[] Value);
}
