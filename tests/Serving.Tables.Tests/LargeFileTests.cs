using System.IO.Compression;
using System.Text;
using Serving.Inference;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class LargeFileTests
{
    [Fact]
    public void BytesReadBackAcrossTheirParts()
    {
        var expected = new byte[3_000_001];
        new Random(1).NextBytes(expected);
        var written = DataBytes.Of(stream => Array.ForEach([.. expected.Chunk(700_001)], part => stream.Write(part)));

        Assert.Equal(expected, ArrayOf(written));
        Assert.Equal(expected, ArrayOf(new DataBytes(expected)));
    }

    [Theory]
    [InlineData("a,b\n", "1,2\n")]
    [InlineData("", "{\"a\":1}\n")]
    public void AGzipBombIsRefusedBeforeItsRowsAreRead(string header, string row)
    {
        // A gzip file may be several, one after another. The bad row would be the error if it were reached.
        var rows = Gzip(new StringBuilder().Insert(0, row, (1 << 20) / row.Length).ToString());
        byte[] bomb = [.. Gzip($"{header}{row}1,2,3\n"), .. Enumerable.Repeat(rows, 4096).SelectMany(part => part)];

        AssertRefused(() => TableFile.Read(bomb, new()), "gzip", Limits.UnpackedBytes.Variable, "unpack it first");
    }

    [Fact]
    public void AGzipFileOfAUsualRatioMayPassTheLimit()
    {
        var limit = new Limit("SERVING_TEST_LIMIT", "byte", 1000);
        void Check(string text) => Records.Gzip.RequireUsualSize(new MemoryStream(Gzip(text)), limit);

        Check(Lines(10_000, row => $"{row},{row % 7}"));
        AssertRefused(() => Check(Lines(10_000, _ => "1,2")), "1,000 bytes");
    }

    private static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.SmallestSize))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        return packed.ToArray();
    }
}
