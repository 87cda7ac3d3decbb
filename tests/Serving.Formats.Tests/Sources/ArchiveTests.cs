using System.IO.Compression;
using Serving.Inference;

namespace Serving.Formats.Tests.Sources;

public sealed class ArchiveTests
{
    private static readonly byte[] Sample = new LightGbmSample().Bytes;

    [Theory]
    [InlineData("model.txt")]
    [InlineData("./export/2/model.txt", "__MACOSX/export/._model.txt", "export/.DS_Store")]
    [InlineData(@"export\model.txt")]
    public void AZipOfOneModelIsRead(params string[] names) =>
        Assert.Equal("LightGBM", ModelImporter.Import(Zip(names)).Format);

    [Fact]
    public void AGzippedFileIsReadUnlessItIsCutShort()
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(Sample);
        }

        Assert.Equal("LightGBM", ModelImporter.Import(packed.ToArray()).Format);
        Assert.Contains("damaged", Refusal(packed.ToArray()[..^9]));
    }

    [Fact]
    public void AChangedByteInAZipIsNoticed()
    {
        var zip = Zip("model.txt");
        zip[zip.AsSpan().IndexOf("leaf_value=1"u8) + "leaf_value=".Length] = (byte)'7';
        Assert.Contains("checksum", Refusal(zip));
    }

    [Theory]
    [InlineData(2_000_000_000, "SERVING_MAX_UNPACKED_BYTES")]
    [InlineData(500_000_000, "larger than it can be")]
    public void AZipThatClaimsToBeHugeIsRefusedUnread(int size, string cause)
    {
        var zip = Zip("model.txt");
        var unpackedSize = zip.AsSpan().IndexOf("PK\u0001\u0002"u8) + 24;
        BitConverter.GetBytes(size).CopyTo(zip, unpackedSize);
        Assert.Contains(cause, Refusal(zip));
    }

    [Fact]
    public void AZipNestedVeryDeeplyIsRefused() =>
        Assert.Contains("too long", Refusal(Zip(string.Concat(Enumerable.Repeat("a/", 30_000)) + "model.txt")));

    [Fact]
    public void SeveralModelsAreNotGuessedAmong() => Assert.Contains("no model", Refusal(Zip("one.txt", "two.txt")));

    private static string Refusal(byte[] content) =>
        Assert.Throws<InvalidModelException>(() => ModelImporter.Import(content)).Message;

    private static byte[] Zip(params string[] names)
    {
        using var zip = new MemoryStream();
        using (var archive = new ZipArchive(zip, ZipArchiveMode.Create))
        {
            foreach (var name in names)
            {
                using var file = archive.CreateEntry(name, CompressionLevel.NoCompression).Open();
                file.Write(Sample);
            }
        }

        return zip.ToArray();
    }
}
