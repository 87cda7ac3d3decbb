using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Serving.Common;
using Serving.Inference;

namespace Serving.Tables.Arrow;

/// <param name="Header">The message's FlatBuffer.</param>
internal sealed record ArrowMessage(byte[] Header, MessageKind Kind, long BodyStart, long BodyLength);

internal enum MessageKind : byte
{
    Schema = 1,
    Dictionary,
    Rows,
}

/// <summary>
/// Finds the messages of Arrow's stream or file format. Apache.Arrow allocates and recurses as a header tells it to, so
/// each is checked here first. Field numbers are those of Message.fbs, Schema.fbs and File.fbs.
/// </summary>
/// <param name="source">It must seek.</param>
internal sealed class ArrowMessages(Stream source)
{
    private const int Continuation = -1;
    private const int MostDepth = 64;
    private const byte TimestampType = 10;
    private const byte UnionType = 14;

    private int fields;

    /// <summary>False once a stream has ended without its marker, which the format allows.</summary>
    public bool HasEndMarker { get; private set; } = true;

    private static ReadOnlySpan<byte> FileMagic => "ARROW1"u8;

    public static bool IsStart(ReadOnlySpan<byte> start) =>
        start.StartsWith("ARROW1\0\0"u8) || start is [0xFF, 0xFF, 0xFF, 0xFF, ..];

    /// <summary>The schema first. A dictionary comes before the rows that use it.</summary>
    public IEnumerable<ArrowMessage> All() => Read(0, FileMagic.Length).AsSpan().SequenceEqual(FileMagic)
        ? OfFile()
        : OfStream();

    private static void CheckKeysAndValues(FlatTable[] pairs) =>
        Array.ForEach(pairs, pair => _ = (pair.Text(0), pair.Text(1)));

    private static void CheckRows(FlatTable rows)
    {
        var buffers = rows.List<Int128>(2).Length;
        _ = rows.List<Int128>(1);
        Damage.Unless(
            rows.List<long>(4).All(count => count >= 0 && (buffers -= (int)Math.Min(count, int.MaxValue)) >= 0),
            "It counts more buffers than it has.");
    }

    // A FlatBuffer that is a Message, whose header is the schema within the footer that follows it.
    private static byte[] SchemaMessage(byte[] footer, int schemaStart)
    {
        int[] table = [16, 0x000C_000A, 0x000A_0008, 4, 12, 12 + schemaStart, 0x0001_0004, 0];
        return [.. MemoryMarshal.AsBytes<int>(table), .. footer];
    }

    private IEnumerable<ArrowMessage> OfStream()
    {
        for (var position = 0L; HasEndMarker = position < source.Length;)
        {
            if (MessageAt(position) is not { } message)
            {
                Damage.Unless(position + sizeof(long) == source.Length, "More follows its end.");
                yield break;
            }

            Damage.Unless(position == 0 == (message.Kind == MessageKind.Schema), "Its schema is out of place.");
            yield return message;
            position = message.BodyStart + message.BodyLength;
        }
    }

    // Polars' files can be read only from their footer.
    private IEnumerable<ArrowMessage> OfFile()
    {
        var trailer = Read(source.Length - sizeof(int) - FileMagic.Length, sizeof(int) + FileMagic.Length);
        Damage.Unless(trailer.AsSpan().EndsWith(FileMagic), "It does not end as an Arrow file does.");
        var length = BinaryPrimitives.ReadInt32LittleEndian(trailer);
        var bytes = Read(source.Length - trailer.Length - length, length);
        var footer = FlatTable.Root(bytes);
        yield return Checked(SchemaMessage(bytes, footer.Table(1).Start), bodyStart: 0);

        var unread = source.Length;
        foreach (var block in footer.List<Block>(2).Concat(footer.List<Block>(3)))
        {
            var message = MessageAt(block.Offset);
            Damage.Unless(message is { Kind: not MessageKind.Schema }, "Its footer points to no rows.");
            Damage.Unless((unread -= message.Header.Length + message.BodyLength) >= 0, "Its parts overlap.");
            yield return message;
        }
    }

    private ArrowMessage? MessageAt(long position)
    {
        var prefix = MemoryMarshal.Cast<byte, int>(Read(position, sizeof(long)).AsSpan());
        Damage.Unless(prefix[0] == Continuation, "A message lacks its marker.");
        var header = Read(position + sizeof(long), prefix[1]);
        return header is [] ? null : Checked(header, position + sizeof(long) + header.Length);
    }

    private ArrowMessage Checked(byte[] header, long bodyStart)
    {
        var message = FlatTable.Root(header);
        var (kind, content, length) = (message.Scalar<MessageKind>(1), message.Table(2), message.Scalar<long>(3));
        Damage.Unless(length >= 0 && length <= source.Length - bodyStart, "It ends within its rows.");
        switch (kind)
        {
            case MessageKind.Schema:
                Damage.Unless(length == 0 && content.Scalar<short>(0) == 0, "It is not little-endian.");
                CheckFields(content.Tables(1), depth: 0);
                CheckKeysAndValues(content.Tables(2));
                break;
            case MessageKind.Dictionary:
                CheckRows(content.Flag(2) ? throw new NotSupportedException("dictionary deltas") : content.Table(1));
                break;
            default:
                CheckRows(kind == MessageKind.Rows ? content : throw new NotSupportedException("tensors"));
                break;
        }

        return new(header, kind, bodyStart, length);
    }

    // Reading a part also counts it, so that fields which share one cannot stand for a huge schema.
    private void CheckFields(FlatTable[] siblings, int depth)
    {
        Damage.Unless(depth <= MostDepth, "Its types are nested too deeply.");
        Limits.Columns.RequireOfInput(fields += siblings.Length, "The Arrow data");
        foreach (var field in siblings)
        {
            _ = (field.Text(0), field.Scalar<byte>(2) is TimestampType or UnionType ? field.Table(3).Text(1) : "");
            CheckKeysAndValues(field.Tables(6));
            CheckFields(field.Tables(5), depth + 1);
        }
    }

    private byte[] Read(long position, int count)
    {
        Damage.Unless(position >= 0 && count >= 0 && position <= source.Length - count, "It ends too early.");
        var bytes = new byte[count];
        source.Position = position;
        source.ReadExactly(bytes);
        return bytes;
    }

    private readonly record struct Block(long Offset, long HeaderLength, long BodyLength);
}
