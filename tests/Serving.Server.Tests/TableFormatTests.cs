using System.Text.Json;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using Serving.Inference;
using Serving.Registry;

namespace Serving.Server.Tests;

/// <summary>Rows as Arrow or Parquet, and replies as Arrow or CSV.</summary>
public sealed class TableFormatTests
{
    private const string Arrow = "application/vnd.apache.arrow.stream";
    private const string Churn = "/v1/models/churn/predict?version=1";

    private const string Rows = """
        [{"age":41,"plan":"007","active":true},{"age":"old","plan":"7","active":true},
         {"age":1,"plan":"ü\r\nX: y","active":0}]
        """;

    [Fact]
    public async Task ALargeArrowRequestGetsEveryRowBackInArrow()
    {
        await using var host = await TestHost.ServeAsync(Stage.Production);
        double[] sizes = [.. Enumerable.Range(0, 100_000).Select(row => row / 7.0)];
        var factor = (await host.PriceAsync()).Prediction;

        var (schema, parts) = await InArrowAsync(host, "/v1/models/price/predict", SizesInArrow(sizes));

        Assert.Equal(("price", "1"), (schema.Metadata["model"], schema.Metadata["version"]));
        Assert.Equal(
            sizes.Select(size => (double?)(size * factor)),
            parts.SelectMany(part => (DoubleArray)part.Column("prediction")));
    }

    [Fact]
    public async Task ArrowAndCsvHaveTheColumnsOfScoreAndTheNumbersOfJson()
    {
        await using var host = await TestHost.ServeAsync();
        await host.AddVersionAsync("churn", TestModels.Churn());
        const string path = $"{Churn}&on_error=null&explain=true";
        var json = (await host.PostAsync(path, Rows)).Json;
        var (first, error) = (json["predictions"]![0]!, (string)json["predictions"]![1]!["error"]!);

        var (schema, parts) = await InArrowAsync(host, path, new StringContent(Rows));
        using var csv = await SendAsync(host, path, new StringContent(Rows), "text/csv");

        var lines = (await csv.Content.ReadAsStringAsync()).Split('\n');
        Assert.Equal(
            "prediction,probability(No),probability(Yes),contribution(age),contribution(plan),contribution(active)," +
            "base_value,raw_score,error",
            lines[0]);
        Assert.Equal(lines[0].Split(','), schema.FieldsList.Select(field => field.Name));
        Assert.StartsWith($"{first["prediction"]},{first["probabilities"]!["No"]},", lines[1]);
        Assert.Equal($",,,,,,,,\"{error}\"", lines[2]);
        Assert.Equal([(string?)first["prediction"], null], ((StringArray)parts[0].Column(0)).Take<string?>(2));
        Assert.Equal([(double?)first["probabilities"]!["No"], null], ((DoubleArray)parts[0].Column(1)).Take(2));
        Assert.Equal([null, error], ((StringArray)parts[0].Column("error")).Take<string?>(2));
        var warnings = json["warnings"].Deserialize<string[]>();
        Assert.Equal(warnings, JsonSerializer.Deserialize<string[]>(schema.Metadata["warnings"]));
        Assert.Equal(warnings, JsonSerializer.Deserialize<string[]>(csv.Headers.GetValues("Model-Warnings").Single()));
    }

    [Theory]
    [InlineData("*/*", "application/json")]
    [InlineData("text/html", "application/json")]
    [InlineData("application/json, text/csv", "application/json")]
    [InlineData("text/csv;q=0, */*", "application/json")]
    [InlineData("application/json;q=0.5, TEXT/CSV", "text/csv")]
    [InlineData($"{Arrow}, text/csv", Arrow)]
    public async Task AcceptChoosesTheReply(string accept, string chosen)
    {
        await using var host = await TestHost.ServeAsync(Stage.Production);
        using var reply = await SendAsync(host, "/v1/models/price/predict", SizesInArrow([1]), accept);
        Assert.Equal(chosen, reply.Content.Headers.ContentType?.MediaType);
    }

    [Theory]
    [InlineData("duckdb-v2.parquet")]
    [InlineData("polars-file-zstd.arrow")]
    public async Task AFileIsScoredWhateverItsLabelAndRefusedIfItIsCut(string sample)
    {
        await using var host = await TestHost.ServeAsync();
        var builder = new ModelBuilder();
        var model = builder.Build(ModelOutput.Regression(builder.AddInput(new("required_steps"))));
        await host.AddVersionAsync("churn", model);
        var file = await File.ReadAllBytesAsync(
            RepositoryFiles.PathOf($"tests/Serving.Tables.Tests/Parquet/Samples/{sample}"));

        var whole = await host.SendAsync(HttpMethod.Post, Churn, new ByteArrayContent(file));
        var cut = await host.SendAsync(HttpMethod.Post, Churn, new ByteArrayContent(file[..^20]));

        Assert.Equal(7 * 39, (double)whole.Json["predictions"]![39]!["prediction"]!);
        cut.AssertProblem(400, "damaged or cut short");
    }

    private static ByteArrayContent SizesInArrow(double[] sizes)
    {
        var rows = new RecordBatch.Builder()
            .Append("size", nullable: true, new DoubleArray.Builder().AppendRange(sizes).Build())
            .Build();
        using var bytes = new MemoryStream();
        using var writer = new ArrowStreamWriter(bytes, rows.Schema);
        writer.WriteRecordBatch(rows);
        writer.WriteEnd();
        return new ByteArrayContent(bytes.ToArray()) { Headers = { ContentType = new(Arrow) } };
    }

    private static async Task<HttpResponseMessage> SendAsync(
        TestHost host, string path, HttpContent body, string accept)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, path) { Content = body };
        request.Headers.Add("Accept", accept);
        return (await host.Http.SendAsync(request)).EnsureSuccessStatusCode();
    }

    private static async Task<(Schema, List<RecordBatch>)> InArrowAsync(TestHost host, string path, HttpContent body)
    {
        using var reply = await SendAsync(host, path, body, Arrow);
        using var reader = new ArrowStreamReader((await reply.Content.ReadAsByteArrayAsync()).AsMemory());
        List<RecordBatch> parts = [];
        while (await reader.ReadNextRecordBatchAsync() is { } part)
        {
            parts.Add(part);
        }

        return (reader.Schema, parts);
    }
}
