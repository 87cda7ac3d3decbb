using System.Buffers.Binary;

namespace Serving.Common.Parquet.Encodings;

internal enum ValueEncoding : long
{
    Plain = 0,
    PlainDictionary = 2,
    RunLength = 3,
    Delta = 5,
    DeltaLength = 6,
    DeltaPrefix = 7,
    Dictionary = 8,
    ByteStreamSplit = 9,
    Alp = 10,
}

/// <summary>The values of one page, as parquet-format's Encodings.md defines them.</summary>
internal abstract class ValueDecoder
{
    /// <summary>Whether the values together can be far longer than their page.</summary>
    public virtual bool RepeatsBytes => false;

    public static ValueDecoder Of(
        ValueEncoding encoding, ByteCursor page, ParquetField leaf, ValueDictionary? dictionary) =>
        (encoding, leaf.Type) switch
        {
            (ValueEncoding.Plain, PhysicalType.Boolean) => new PlainBooleans(page.Rest),
            (ValueEncoding.Plain, _) => new Plain(page, leaf.Width),
            (ValueEncoding.PlainDictionary or ValueEncoding.Dictionary, _) => new Indexed(
                page.ReadByte(), page.Rest, dictionary ?? throw new InvalidDataException("A dictionary is absent.")),
            (ValueEncoding.RunLength, PhysicalType.Boolean) => new RunsOfBooleans(new(page.TakeCounted(), width: 1)),
            (ValueEncoding.Delta, PhysicalType.Int32 or PhysicalType.Int64) => new Summed(new(page), leaf.Width),
            (ValueEncoding.DeltaLength, PhysicalType.ByteArray) => new Concatenated(page),
            (ValueEncoding.DeltaPrefix, PhysicalType.ByteArray or PhysicalType.FixedLengthByteArray) =>
                new Prefixed(Deltas.Take(page), new Concatenated(page), leaf.Width),
            (ValueEncoding.ByteStreamSplit, not (PhysicalType.Boolean or PhysicalType.ByteArray)) =>
                new Split(page.Rest, leaf.Width),
            (ValueEncoding.Alp, _) => throw new NotSupportedException("the ALP encoding"),
            ( > ValueEncoding.Alp, _) => throw new NotSupportedException("an unknown encoding"),
            _ => throw new InvalidDataException("A page's encoding is not one for its type."),
        };

    public static ReadOnlySpan<byte> BooleanOf(ulong bit) => bit switch
    {
        0 => [0],
        1 => [1],
        _ => throw new InvalidDataException("A boolean is neither true nor false."),
    };

    /// <summary>The next value, valid until another is read. It is as wide as its column's type says.</summary>
    public abstract ReadOnlySpan<byte> Next();

    private sealed class Plain(ByteCursor page, int width) : ValueDecoder
    {
        public override ReadOnlySpan<byte> Next() => width > 0 ? page.Take(width) : page.TakeCounted();
    }

    private sealed class PlainBooleans(ArraySegment<byte> page) : ValueDecoder
    {
        private long index;

        public override ReadOnlySpan<byte> Next() => BooleanOf(PackedBits.At(page, index++, width: 1));
    }

    private sealed class RunsOfBooleans(RunLengths bits) : ValueDecoder
    {
        public override ReadOnlySpan<byte> Next() => BooleanOf(bits.Next());
    }

    private sealed class Indexed(int width, ArraySegment<byte> runs, ValueDictionary dictionary) : ValueDecoder
    {
        private readonly RunLengths indices = new(runs, width);

        public override bool RepeatsBytes => true;

        public override ReadOnlySpan<byte> Next() => dictionary.At(indices.Next());
    }

    private sealed class Summed(Deltas deltas, int width) : ValueDecoder
    {
        private readonly byte[] value = new byte[sizeof(long)];

        public override ReadOnlySpan<byte> Next()
        {
            BinaryPrimitives.WriteInt64LittleEndian(value, deltas.Next());
            return value.AsSpan(0, width);
        }
    }

    // All the lengths, and then all the values.
    private sealed class Concatenated(ByteCursor page) : ValueDecoder
    {
        private readonly Deltas lengths = Deltas.Take(page);

        public override ReadOnlySpan<byte> Next() => page.Take((int)lengths.Next());
    }

    // Each value starts with some of the one before it.
    private sealed class Prefixed(Deltas prefixLengths, Concatenated suffixes, int width) : ValueDecoder
    {
        private byte[] value = [];
        private int length;

        public override bool RepeatsBytes => true;

        public override ReadOnlySpan<byte> Next()
        {
            var kept = (int)prefixLengths.Next();
            var suffix = suffixes.Next();
            Damage.Unless(kept >= 0 && kept <= length, "A value's prefix is absent.");
            length = kept + suffix.Length;
            Damage.Unless(width == 0 || length == width, "A value has the wrong length.");
            Array.Resize(ref value, Math.Max(value.Length, length));
            suffix.CopyTo(value.AsSpan(kept));
            return value.AsSpan(0, length);
        }
    }

    // Every value's first byte, then every value's second, and so on.
    private sealed class Split : ValueDecoder
    {
        private readonly ArraySegment<byte> page;
        private readonly byte[] value;
        private readonly int count;
        private int index;

        public Split(ArraySegment<byte> page, int width)
        {
            Damage.Unless(page.Count > 0 && page.Count % width == 0, "A page ends within a value.");
            (this.page, value, count) = (page, new byte[width], page.Count / width);
        }

        public override ReadOnlySpan<byte> Next()
        {
            Damage.Unless(index < count, "A page has too few values.");
            for (var stream = 0; stream < value.Length; stream++)
            {
                value[stream] = page[(stream * count) + index];
            }

            index++;
            return value;
        }
    }
}
