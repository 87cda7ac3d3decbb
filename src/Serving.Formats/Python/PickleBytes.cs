using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using Serving.Inference;

namespace Serving.Formats.Python;

/// <summary>A place in a pickle's bytes, and the count of what has been made of them.</summary>
internal sealed class PickleBytes(ReadOnlyMemory<byte> content)
{
    // A whole number that is longer than this is a random generator's state, which no score depends on.
    private const int LongestInteger = 64;

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private int position;
    private long values;

    public ReadOnlyMemory<byte> Take(long count)
    {
        if (count < 0 || count > content.Length - position)
        {
            throw new EndOfStreamException("It ends too early.");
        }

        position += (int)count;
        return content.Slice(position - (int)count, (int)count);
    }

    public byte Byte() => Take(1).Span[0];

    public long Unsigned(int size) => size switch
    {
        1 => Byte(),
        2 => BinaryPrimitives.ReadUInt16LittleEndian(Take(size).Span),
        4 => BinaryPrimitives.ReadUInt32LittleEndian(Take(size).Span),
        _ => BinaryPrimitives.ReadInt64LittleEndian(Take(size).Span),
    };

    public double Float() => BinaryPrimitives.ReadDoubleBigEndian(Take(sizeof(double)).Span);

    /// <summary>Bytes that follow their number.</summary>
    public ReadOnlyMemory<byte> Counted(int sizeOfCount) => Take(Unsigned(sizeOfCount));

    public string Text(int sizeOfCount) => Utf8.GetString(Counted(sizeOfCount).Span);

    public string Line() => Utf8.GetString(Take(content.Span[position..].IndexOf((byte)'\n') + 1).Span).TrimEnd('\n');

    /// <summary>A long, or an object that stands for a larger number.</summary>
    public object Integer(int sizeOfCount) =>
        Counted(sizeOfCount) is { Length: <= LongestInteger } bytes && new BigInteger(bytes.Span) is var whole
        && whole >= long.MinValue && whole <= long.MaxValue
            ? (long)whole
            : new PythonObject(new PythonName("builtins", "int"), []);

    /// <summary>Counts values towards the limit. One byte can make one, and each takes about a hundred.</summary>
    public void Count(long more = 1) => Limits.PickleValues.RequireOfModel(values += more, "The pickle");
}
