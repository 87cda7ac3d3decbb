using System.IO.Compression;
using System.Net;
using System.Text;
using Grpc.Core;
using Serving.Cli.Tests.Processes;
using Serving.Inference;
using Serving.V1;

namespace Serving.Cli.Tests.Hosting;

/// <summary>Input that asks for gigabytes, sent to a server whose heap may not pass 256 MiB.</summary>
public sealed class LimitTests(LimitTests.CappedServer capped) : IClassFixture<LimitTests.CappedServer>
{
    private const string Predict = "/v1/models/wide/predict";
    private const string Upload = "/admin/models/other/versions";
    private const int Inputs = 100;

    private static readonly string Row =
        $"{{{string.Join(',', Enumerable.Range(0, Inputs).Select(input => $"\"x{input}\":1"))}}}";

    private static readonly Dictionary<string, (Limit Limit, string Path, Func<byte[]> Body)> Excesses = new()
    {
        ["a long body"] = (Limits.RequestBytes, Predict, () => new byte[17 << 20]),
        ["a gigabyte in gzip"] = (Limits.RequestBytes, Predict, GigabyteInGzip),
        ["empty rows"] = (Limits.BatchValues, Predict, () => Text($"[{Row}", ",{}", 2_000_000, "]")),
        ["rows"] = (Limits.RequestRows, "/v1/models/narrow/predict", () => Text("x0", "\n1", 2_000_000, "")),
        ["CSV columns"] = (Limits.Columns, Predict, () => Text("x0", ",a", 7_000_000, "\n1\n")),
        ["JSON keys"] = (Limits.Columns, Predict, () => Numbered("{", index => $"\"k{index}\":0,", "\"z\":0}")),
        ["JSON columns"] = (Limits.Columns, Predict, () =>
            Text("""{"dataframe_split":{"data":[[]],"columns":[""", "\"a\",", 3_000_000, "\"a\"]}}")),
        ["tensors"] = (Limits.Columns, "/v2/models/wide/infer", () =>
            Text("""{"inputs":[""", """{"name":"a","datatype":"FP32","shape":[1],"data":[1]},""", 250_000, "{}]}")),
        ["JSON depth"] = (Limits.JsonDepth, Predict, () => Text("""{"extra":""", "[", 10_000_000, "")),
        ["XML depth"] = (Limits.XmlDepth, Upload, () => Text("""<PMML version="4.4">""", "<a>", 5_000_000, "")),
        ["skipped XML"] = (Limits.XmlDepth, Upload, () => Text("<PMML><Extension>", "<a>", 5_000_000, "")),
        ["a model in gzip"] = (Limits.UnpackedBytes, Upload, GigabyteInGzip),
        ["a model in a zip"] = (Limits.UnpackedBytes, Upload, () => Zip(entries: 40, bytes: 1 << 20)),
        ["a model's files"] = (Limits.ArchiveEntries, Upload, () => Zip(entries: 100_001, bytes: 0)),
        ["data in a zip"] =
            (Limits.ArchiveEntries, "/admin/models/wide/versions/1/reference", () => Zip(entries: 100_001, bytes: 0)),
        ["a pickle's values"] = (Limits.PickleValues, Upload, () => [0x80, 4, .. Text("", "]", 10_000_000, ".")]),
        ["tree nodes"] = (Limits.ModelNodes, Upload, () => Encoding.UTF8.GetBytes(new LightGbmSample().Text)),
        ["a filter"] = (Limits.FilterLength, "/api/2.0/mlflow/runs/search", () =>
            Text("{\"experiment_ids\":[\"0\"],\"filter\":\"", "a", 10_000_000, "\"}")),
        ["an artifact"] = (Limits.ArtifactBytes, "/api/2.0/mlflow-artifacts/artifacts/0/big", () => new byte[2 << 20]),
    };

    public static TheoryData<string> Names => [.. Excesses.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task TheRefusalNamesTheLimitAndScoringGoesOn(string name)
    {
        var (limit, path, body) = Excesses[name];
        var method = limit == Limits.ArtifactBytes || path.EndsWith("reference", StringComparison.Ordinal)
            ? HttpMethod.Put
            : HttpMethod.Post;
        using var request = new HttpRequestMessage(method, path) { Content = new ByteArrayContent(body()) };
        request.Headers.Authorization = new("Bearer", CappedServer.Token);
        request.Headers.ExpectContinue = true;

        using var response = await capped.Server.Http.SendAsync(request);

        Assert.Contains(limit.Variable, await response.Content.ReadAsStringAsync());
        Assert.Contains(response.StatusCode, (HttpStatusCode[])[HttpStatusCode.BadRequest, (HttpStatusCode)413]);
        Assert.Equal(1, (double)(await capped.Server.PostAsync(Predict, Row))["predictions"]![0]!["prediction"]!);
    }

    [Fact]
    public async Task AGrpcRefusalNamesTheLimit()
    {
        var wide = new ScoreRequest { Model = "wide", Columns = { Enumerable.Repeat(new Column(), 3_000_000) } };
        var large = new ScoreRequest { Model = new string('m', 17 << 20) };

        Assert.Contains(Limits.Columns.Variable, (await RefusalOfAsync(wide)).Detail);
        var refusal = await RefusalOfAsync(large);
        Assert.Contains(Limits.RequestBytes.Variable, refusal.Detail);
        Assert.Equal(StatusCode.ResourceExhausted, refusal.StatusCode);
    }

    [Fact]
    public async Task MoreLargeRequestsThanTheMemoryHoldsAreShedWhileHealthAnswers()
    {
        var body = Text($"[{Row}", $",{Row}", 10_000, "]");
        async Task<HttpStatusCode> SendAsync()
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, Predict);
            request.Content = new ByteArrayContent(body);
            request.Headers.ExpectContinue = true;
            using var response = await capped.Server.Http.SendAsync(request);
            return response.StatusCode;
        }

        var flood = Task.WhenAll(Enumerable.Range(0, 40).Select(_ => SendAsync()));
        while (!flood.IsCompleted)
        {
            (await capped.Server.Http.GetAsync("/health/ready")).EnsureSuccessStatusCode();
            await Task.WhenAny(flood, Task.Delay(50));
        }

        Assert.Equal([HttpStatusCode.OK, HttpStatusCode.TooManyRequests], (await flood).Distinct().Order());
        Assert.Equal(HttpStatusCode.OK, await SendAsync());
    }

    [Fact]
    public async Task AMistakeInAVariableIsReportedAtTheStart()
    {
        using var workspace = new Workspace { Variables = { [Limits.RequestBytes.Variable] = "1,5 GB" } };

        var outcome = await workspace.ShellAsync($"{Workspace.Program} serve --port 0 --grpc-port 0");

        Assert.StartsWith("error: SERVING_MAX_REQUEST_BYTES is '1,5 GB'. Give a whole number", outcome.Error);
    }

    [Theory]
    [InlineData("1,a long text\n", "rows.csv", "The file")]
    [InlineData("1,a long text\n", "-", "The file")]
    [InlineData("1,2\n", "rows.csv", "The table in memory")]
    public async Task TrainingRefusesWhatItCouldNotHold(string row, string data, string subject)
    {
        using var workspace = new Workspace { Variables = { [Limits.TrainingBytes.Variable] = "1000" } };
        workspace.Write("rows.csv", "a,y\n" + string.Concat(Enumerable.Repeat(row, 100)));

        var outcome = await workspace.ShellAsync(
            $"cat rows.csv | {Workspace.Program} train --target y --name m {data}");

        Assert.StartsWith($"error: {subject} is over the limit of 1,000 bytes. SERVING_MAX_TRAINING", outcome.Error);
    }

    [Fact]
    public void TheManualHasEveryLimit()
    {
        var manual = File.ReadAllText(RepositoryFiles.PathOf("docs/limits.md"));

        Assert.All(Limits.All, limit => Assert.Contains($"`{limit.Variable}`", manual));
    }

    private static byte[] Text(string start, string part, int times, string end) =>
        Encoding.UTF8.GetBytes(new StringBuilder(start).Insert(start.Length, part, times).Append(end).ToString());

    private static byte[] Numbered(string start, Func<int, string> part, string end) =>
        Text(start, string.Concat(Enumerable.Range(0, 1_000_000).Select(part)), 1, end);

    // A gzip file may be several, one after another.
    private static byte[] GigabyteInGzip()
    {
        var megabyte = new MemoryStream();
        using (var gzip = new GZipStream(megabyte, CompressionLevel.Optimal))
        {
            gzip.Write(new byte[1 << 20]);
        }

        return [.. Enumerable.Repeat(megabyte.ToArray(), 1024).SelectMany(bytes => bytes)];
    }

    private static byte[] Zip(int entries, int bytes) => Inference.Files.FolderZip.Pack(
        Enumerable.Range(0, entries).Select(
            index => ($"{index}", (Action<Stream>)(content => content.Write(new byte[bytes])))),
        bytes == 0 ? CompressionLevel.NoCompression : CompressionLevel.Fastest);

    private async Task<Status> RefusalOfAsync(ScoreRequest request) =>
        (await Assert.ThrowsAsync<RpcException>(() => capped.Server.ScoreAsync(request))).Status;

    public sealed class CappedServer : IAsyncLifetime
    {
        public const string Token = "an-admin-token-for-the-limits";

        private readonly Workspace workspace = new()
        {
            AdminToken = Token,
            Variables =
            {
                ["DOTNET_GCHeapHardLimit"] = "0x10000000",
                [Limits.ModelNodes.Variable] = "2",
                [Limits.ArtifactBytes.Variable] = "1MiB",
            },
        };

        internal ServerProcess Server { get; private set; } = null!;

        public async ValueTask InitializeAsync()
        {
            foreach (var (name, count) in new[] { ("wide", Inputs), ("narrow", 1) })
            {
                var builder = new ModelBuilder();
                int[] inputs = [.. Enumerable.Range(0, count).Select(input => builder.AddInput(new($"x{input}")))];
                var file = Inference.Files.ModelFile.Write(builder.Build(ModelOutput.Regression(inputs[0])));
                await File.WriteAllBytesAsync(workspace.PathOf("a.model"), file);
                await workspace.SucceedAsync($"import a.model --name {name} --stage Production");
            }

            Server = await ServerProcess.StartAsync(workspace);
        }

        public ValueTask DisposeAsync()
        {
            Server.Dispose();
            workspace.Dispose();
            return ValueTask.CompletedTask;
        }
    }
}
