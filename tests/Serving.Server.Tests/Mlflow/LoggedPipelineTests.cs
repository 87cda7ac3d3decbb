using System.Text;
using Serving.Inference.Files;
using Serving.Registry;

namespace Serving.Server.Tests.Mlflow;

public sealed class LoggedPipelineTests
{
    private const string Row = """{"height":0.5,"town":"Oslo","income":3}""";

    private const string Manifest = """
        flavors:
          sklearn:
            pickled_model: model.pkl
        saved_input_example_info:
          serving_input_path: example.json
        """;

    private static readonly byte[] Pipeline = File.ReadAllBytes(
        RepositoryFiles.PathOf("tests/Serving.Formats.Tests/ScikitLearn/Samples/cases/boosting/model.pkl"));

    [Theory]
    [InlineData(5, false)]
    [InlineData(50, true)]
    public async Task AnInputExampleWithEnoughRowsIsTheDriftReference(int rows, bool isReference)
    {
        await using var host = await TestHost.ServeAsync();
        await LogAsync(host, Pipeline, rows);

        await new MlflowClient(host).RegisterAsync("mlflow-artifacts:/logged");

        var version = (await host.Registry.Models.GetAsync("price")).Versions.Single();
        var file = await host.Registry.Artifacts.ReadAsync(version.Artifact!);
        Assert.Equal(isReference, ModelFile.Read(file).Reference is not null);
    }

    [Fact]
    public async Task AVersionThatAnEarlierReleaseKeptIsServedOnceItIsPromoted()
    {
        await using var host = await TestHost.ServeAsync();
        await KeepAsync(host, Pipeline);

        await host.PromoteAsync(1);

        Assert.Equal(1, (await host.PostAsync("/v1/models/price/predict", Row)).Version);
        var found = await new MlflowClient(host).CallAsync("model-versions/get?name=price&version=1");
        Assert.True(string.IsNullOrEmpty((string?)found["model_version"]!["status_message"]));
    }

    [Fact]
    public async Task AKeptVersionThatIsStillRefusedGivesTodaysReason()
    {
        await using var host = await TestHost.ServeAsync();
        await KeepAsync(host, Pipeline[..100]);

        await host.PromoteAsync(1, "Staging");

        (await host.PostAsync("/v1/models/price/predict?stage=Staging", Row)).AssertProblem(409, "ends too early");
    }

    private static async Task KeepAsync(TestHost host, byte[] pickle)
    {
        await LogAsync(host, pickle, exampleRows: 1);
        var version = new NewVersion("price") { Files = await host.Registry.Files.GetAllAsync("logged") };
        await host.Registry.Models.RegisterUnservableAsync(version, "It is a pickle.", "tester");
    }

    private static async Task LogAsync(TestHost host, byte[] pickle, int exampleRows)
    {
        var example = $$"""{"dataframe_records":[{{string.Join(',', Enumerable.Repeat(Row, exampleRows))}}]}""";
        (string, byte[])[] files =
        [
            ("MLmodel", Encoding.UTF8.GetBytes(Manifest)),
            ("example.json", Encoding.UTF8.GetBytes(example)),
            ("model.pkl", pickle),
        ];
        foreach (var (name, content) in files)
        {
            using var stream = new MemoryStream(content);
            await host.Registry.Files.WriteAsync($"logged/{name}", stream);
        }
    }
}
