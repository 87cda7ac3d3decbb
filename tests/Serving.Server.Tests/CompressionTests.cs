using System.IO.Compression;
using System.Text;
using Serving.Registry;

namespace Serving.Server.Tests;

public sealed class CompressionTests(ServedModels served) : IClassFixture<ServedModels>
{
    private const string Predict = "/v1/models/price/predict";

    [Theory]
    [InlineData("size\n2\n", "gzip")]
    [InlineData("size\n2\n", "deflate")]
    [InlineData("size\n2\n", null)]
    [InlineData("""{"inputs":{"size":[2]}}""", "GZIP")]
    [InlineData("""{"inputs":{"size":[2]}}""", null)]
    public async Task ACompressedBodyGetsTheAnswerOfAPlainOne(string rows, string? encoding)
    {
        foreach (var path in new[] { Predict, "/models/price/invocations" })
        {
            var expected = (await served.Host.PostAsync(path, rows)).Json.ToJsonString();
            var reply = await served.Host.SendAsync(HttpMethod.Post, path, Content(Pack(rows, encoding), encoding));
            Assert.Equal(expected, reply.Json.ToJsonString());
        }
    }

    [Fact]
    public async Task ABodyThatIsCutShortTooLargeOrInAnotherEncodingIsRefused()
    {
        await using var host = await TestHost.CreateAsync(Stage.Production);
        await host.StartAsync(host.Options with { MaxRequestBytes = 1000 });
        Task<Reply> PostAsync(byte[] body, string? encoding) =>
            host.SendAsync(HttpMethod.Post, Predict, Content(body, encoding));

        (await PostAsync(Pack("size\n2\n")[..^4], "gzip")).AssertProblem(400, "not whole gzip");
        (await PostAsync(Pack("size\n2\n"), "br")).AssertProblem(415, "'br'");
        (await PostAsync(Pack("size\n2" + new string(' ', 1000)), null)).AssertProblem(413, "1,000 bytes");
    }

    private static ByteArrayContent Content(byte[] body, string? encoding) => encoding is null
        ? new(body)
        : new(body) { Headers = { ContentEncoding = { encoding } } };

    private static byte[] Pack(string text, string? encoding = null)
    {
        var packed = new MemoryStream();
        using (Stream packer = encoding == "deflate"
            ? new ZLibStream(packed, CompressionLevel.Optimal)
            : new GZipStream(packed, CompressionLevel.Optimal))
        {
            packer.Write(Encoding.UTF8.GetBytes(text));
        }

        return packed.ToArray();
    }
}
