using System.IO.Compression;
using System.IO.Hashing;
using Serving.Inference;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests.Parquet;

/// <summary>Files of one column of text, which say what no writer would. Field numbers are parquet.thrift's.</summary>
public sealed class HostileFileTests
{
    private const int Huge = 1 << 30;

    private static readonly byte[] Letter = [1, 0, 0, 0, (byte)'x'];

    [Fact]
    public void AChecksumIsVerified()
    {
        var checksum = (int)Crc32.HashToUInt32(Letter);
        Assert.Equal("x", Read(FileOf(Page(Letter, checksum: checksum))));
        AssertRefused(() => Read(FileOf(Page(Letter, checksum: checksum + 1))), "column 'a'", "checksum");
    }

    [Theory]
    [InlineData(3, 0, "not one for its type")]
    [InlineData(5, 0, "not one for its type")]
    [InlineData(9, 0, "not one for its type")]
    [InlineData(8, 0, "dictionary is absent")]
    [InlineData(10, 0, "the ALP encoding")]
    [InlineData(0, 3, "LZO compression")]
    public void AnEncodingOrCodecThatCannotBeReadIsNamed(int encoding, int codec, string cause) =>
        AssertRefused(() => Read(FileOf(Page(Letter, encoding), codec: codec)), "column 'a'", cause);

    [Fact]
    public void AColumnMustHaveAValueForEachRow()
    {
        AssertRefused(() => Read(FileOf(Page(Letter), rows: 2)), "damaged");
        AssertRefused(() => Read(FileOf(Page([.. Letter, .. Letter], count: 2))), "too many values");
    }

    [Fact]
    public void ACountOfLengthsTakesNoMemory()
    {
        // One block of 2^30 lengths, which are all 0 and take no bits.
        byte[] lengths = [.. Varint(Huge), 1, .. Varint(Huge), 0, 0, 0];
        var file = FileOf([.. Page(Letter), .. Page(lengths, encoding: 6)], rows: 2);
        AssertTakesLittle(() => Assert.StartsWith("x", Read(file)));
    }

    [Fact]
    public void TheSizeOfADictionaryTakesNoMemory() =>
        AssertTakesLittle(() => AssertRefused(() => Read(FileOf(Dictionary(Letter, Huge))), "too few values"));

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    [InlineData(7)]
    public void TheSizeOfAPageTakesNoMemory(int codec) => AssertTakesLittle(() => AssertRefused(
        () => Read(FileOf(Page([.. Varint(Huge), .. Letter], unpackedLength: Huge), codec: codec)), "damaged"));

    [Fact]
    public void APageMayUnpackToFarMoreThanItsFirstBuffer()
    {
        var text = new string('x', 1 << 20);
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.SmallestSize, leaveOpen: true))
        {
            gzip.Write([.. BitConverter.GetBytes(text.Length), .. text.Select(letter => (byte)letter)]);
        }

        Assert.Equal(text, Read(FileOf(Page(packed.ToArray(), unpackedLength: text.Length + 4), codec: 2)));
    }

    [Fact]
    public void PagesCannotBeUnpackedWithoutEnd()
    {
        const int length = 1 << 24;
        using var zstandard = new ZstdSharp.Compressor();
        var page = Page(zstandard.Wrap(new byte[length]).ToArray(), count: 0, unpackedLength: length);
        var file = FileOf([.. Enumerable.Repeat(page, 200).SelectMany(bytes => bytes)], codec: 6);
        AssertRefused(() => Read(file), Limits.UnpackedBytes.Variable);
    }

    [Fact]
    public void ALongTextCannotBeRepeatedWithoutLimit()
    {
        const int rows = 1 << 20;
        byte[] text = [.. BitConverter.GetBytes(1 << 20), .. Enumerable.Repeat((byte)0xFF, 1 << 20)];
        var file = FileOf([.. Dictionary(text, 1), .. Page([0, .. Varint(2 * rows)], 8, rows)], rows);
        using var source = DataSource.Of(new MemoryStream(file), new());
        using var records = source.Open();
        AssertRefused(
            () =>
            {
                while (records.MoveNext())
                {
                    records.CellAt(0);
                }
            },
            Limits.UnpackedBytes.Variable);
    }

    [Fact]
    public void AFewBytesCannotHoldEndlessRows() => AssertRefused(
        () => Read(FileOf([.. Dictionary(Letter, 1), .. Page([0, .. Varint(2L * Huge)], 8, Huge)], Huge)),
        "1000 rows for each of its bytes");

    private static string Read(byte[] file) => Show(TableFile.Read(file, new()));

    private static void AssertTakesLittle(Action read)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        read();
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000_000);
    }

    private static byte[] Page(
        byte[] body, int encoding = 0, int count = 1, int? unpackedLength = null, int? checksum = null)
    {
        var page = Struct((1, count), (2, encoding), (3, 3), (4, 3));
        var header = Struct((1, 0), (2, unpackedLength ?? body.Length), (3, body.Length), (4, checksum), (5, page));
        return [.. header, .. body];
    }

    private static byte[] Dictionary(byte[] body, int count) =>
        [.. Struct((1, 2), (2, body.Length), (3, body.Length), (7, Struct((1, count), (2, 0)))), .. body];

    private static byte[] FileOf(byte[] pages, int rows = 1, int codec = 0)
    {
        byte[][] schema = [Struct((4, 's'), (5, 1)), Struct((1, 6), (3, 0), (4, 'a'))];
        byte[][] chunks = [Struct((3, Struct((1, 6), (4, codec), (5, rows), (7, pages.Length), (9, 4))))];
        var footer = Struct((2, schema), (3, rows), (4, new[] { Struct((1, chunks), (3, rows)) }));
        return [.. "PAR1"u8, .. pages, .. footer, .. BitConverter.GetBytes(footer.Length), .. "PAR1"u8];
    }

    // Thrift's compact protocol, for numbers, names of one letter, structs and short lists of structs.
    private static byte[] Struct(params (int Number, object? Value)[] fields) =>
    [
        .. fields.SelectMany(field => (byte[])(field.Value switch
        {
            int number => [5, (byte)(2 * field.Number), .. Varint(((long)number << 1) ^ (number >> 31))],
            char letter => [8, (byte)(2 * field.Number), 1, (byte)letter],
            byte[] inner => [12, (byte)(2 * field.Number), .. inner],
            byte[][] list =>
                [9, (byte)(2 * field.Number), (byte)((list.Length << 4) | 12), .. list.SelectMany(item => item)],
            _ => [],
        })),
        0,
    ];

    private static byte[] Varint(long value) =>
        value < 0x80 ? [(byte)value] : [(byte)(value | 0x80), .. Varint(value >> 7)];
}
