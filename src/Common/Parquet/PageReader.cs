using System.IO.Hashing;
using System.Numerics;
using Serving.Common.Parquet.Encodings;

namespace Serving.Common.Parquet;

/// <param name="Count">The number of entries, nulls included.</param>
/// <param name="Repetitions">Null, like <paramref name="Definitions"/>, if every level is 0.</param>
/// <param name="Values">Made on first use, since a page of nulls may lack even its encoding's header.</param>
internal sealed record DataPage(
    long Count, RunLengths? Repetitions, RunLengths? Definitions, Lazy<ValueDecoder> Values);

/// <summary>The data pages of a column chunk. Each is valid until the next is read.</summary>
internal sealed class PageReader(byte[] chunk, ParquetField leaf, Codec codec, RowGroup group)
{
    private readonly ByteCursor unread = new(chunk);
    private readonly Decompressor decompressor = new(codec, group);
    private ValueDictionary? dictionary;

    private enum PageType : long
    {
        Data,
        Index,
        Dictionary,
        DataVersion2,
    }

    public DataPage Next()
    {
        while (true)
        {
            var header = ThriftStruct.Read(unread);
            var (length, packed) = (header.Count(2), unread.Take(header.Count(3)));
            Damage.Unless(
                header.Integer(4) is not { } checksum || (uint)checksum == Crc32.HashToUInt32(packed),
                "A page does not match its checksum.");
            switch ((PageType)header.Count(1))
            {
                case PageType.Data:
                    return ReadVersion1(header.RequiredStruct(5), new(decompressor.Unpack(packed, length)));
                case PageType.DataVersion2:
                    return ReadVersion2(header.RequiredStruct(8), new(packed), length);
                case PageType.Dictionary:
                    ReadDictionary(header.RequiredStruct(7), packed, length);
                    break;
                case not PageType.Index:
                    throw new InvalidDataException("A page has an unknown type.");
            }
        }
    }

    private static RunLengths? LevelsOf(ArraySegment<byte> bytes, int maxLevel) =>
        maxLevel == 0 ? null : new RunLengths(bytes, BitOperations.Log2((uint)maxLevel) + 1);

    private static RunLengths? TakeLevels(ByteCursor page, long encoding, int maxLevel) => maxLevel == 0 ? null
        : (ValueEncoding)encoding == ValueEncoding.RunLength ? LevelsOf(page.TakeCounted(), maxLevel)
        : throw new NotSupportedException("levels in another encoding than RLE");

    private DataPage ReadVersion1(ThriftStruct header, ByteCursor page)
    {
        var repetitions = TakeLevels(page, header.Count(4), leaf.MaxRepetition);
        var definitions = TakeLevels(page, header.Count(3), leaf.MaxDefinition);
        return new(header.Count(1), repetitions, definitions, Decode(header.Count(2), page.Rest));
    }

    // The levels are never compressed.
    private DataPage ReadVersion2(ThriftStruct header, ByteCursor page, long length)
    {
        var repetitions = page.Take(header.Count(6));
        var definitions = page.Take(header.Count(5));
        var values = header.Boolean(7) == false
            ? page.Rest
            : decompressor.Unpack(page.Rest, length - repetitions.Count - definitions.Count);
        return new(
            header.Count(1),
            LevelsOf(repetitions, leaf.MaxRepetition),
            LevelsOf(definitions, leaf.MaxDefinition),
            Decode(header.Count(4), values));
    }

    private void ReadDictionary(ThriftStruct header, ArraySegment<byte> packed, long length)
    {
        Damage.Unless(dictionary is null, "A column has two dictionaries.");
        Damage.Unless(
            (ValueEncoding)header.Count(2) is ValueEncoding.Plain or ValueEncoding.PlainDictionary,
            "A dictionary has the wrong encoding.");
        dictionary = new ValueDictionary(new Decompressor(codec, group).Unpack(packed, length), header.Count(1), leaf);
    }

    private Lazy<ValueDecoder> Decode(long encoding, ArraySegment<byte> values) =>
        new(() => ValueDecoder.Of((ValueEncoding)encoding, new(values), leaf, dictionary), isThreadSafe: false);
}
