using System.Text;
using Serving.Formats;
using Serving.Inference.Files;
using Serving.Registry;
using static Serving.Server.Tests.Mlflow.MlflowClient;

namespace Serving.Server.Tests.Mlflow;

public sealed class ModelRegistryTests
{
    private const string Keras = "flavors:\n  keras:\n    data: model.json\n";

    [Fact]
    public async Task ALoggedModelIsServedOnPromotionAndKeepsItsContent()
    {
        await using var host = await TestHost.ServeAsync();
        var mlflow = new MlflowClient(host);
        var run = await mlflow.LogModelAsync(LoggedStump.Manifest, LoggedStump.Model(5, "size"));
        Assert.Equal(run, (string?)(await mlflow.RegisterAsync($"runs:/{run}/model"))["run_id"]);
        await mlflow.UploadAsync($"0/{run}/artifacts/model/model.json", LoggedStump.Model(6, "size"));
        await mlflow.RegisterAsync("models:/price/1", name: "copy");

        await mlflow.TransitionAsync(1, "production");

        Assert.Equal(10, (await host.PriceAsync()).Prediction);
        Assert.Equal(10, (await host.PostAsync("/v1/models/copy/predict?version=1", """{"size":1}""")).Prediction);
        var file = $"{await mlflow.LocateAsync(1)}/model.json";
        Assert.Equal(LoggedStump.Model(5, "size"), (await mlflow.DownloadAsync(file)).Text);
        AssertError(await mlflow.UploadAsync(file, "{}"), 400, "INVALID_PARAMETER_VALUE", "are fixed");
        Assert.Equal(400, (int)(await host.SendAsync(HttpMethod.Delete, $"{Artifacts}/versions")).Status);
    }

    [Fact]
    public async Task AStageKeepsItsOtherVersionsUnlessAskedAndLoadsTheOneThatServes()
    {
        await using var host = await TestHost.ServeAsync(Stage.None, Stage.Production);
        var mlflow = new MlflowClient(host);
        async Task<string> StagesAsync() =>
            string.Join(' ', (await host.Registry.Models.GetAsync("price")).Versions.Select(version => version.Stage));

        await mlflow.TransitionAsync(1, "Production");
        var latest = await mlflow.CallAsync("registered-models/get-latest-versions?name=price&stages=Production");

        Assert.Equal("Production Production", await StagesAsync());
        Assert.Equal(1, (await host.PriceAsync()).Version);
        Assert.Equal("1", (string?)latest["model_versions"]!.AsArray().Single()!["version"]);
        var model = (await mlflow.CallAsync("registered-models/get?name=price"))["registered_model"]!;
        Assert.Equal("1", (string?)model["latest_versions"]!.AsArray().Single()!["version"]);
        await mlflow.TransitionAsync(1, "Production", archive_existing_versions: true);
        Assert.Equal("Production Archived", await StagesAsync());
    }

    [Fact]
    public async Task WhenAVersionLeavesAStageTheOneBeforeItServesAtOnce()
    {
        await using var host = await TestHost.ServeAsync(Stage.Production, Stage.None);
        var mlflow = new MlflowClient(host);
        await mlflow.TransitionAsync(2, "Production");
        host.BeforeLoad = _ => Task.Delay(200);

        await mlflow.TransitionAsync(2, "Archived");
        Assert.Equal(1, (await host.PriceAsync()).Version);

        await mlflow.TransitionAsync(2, "Production");
        await host.PromoteAsync(2, "Archived");
        Assert.Equal(1, (await host.PriceAsync()).Version);
    }

    [Fact]
    public async Task AVersionThatCannotBeServedIsKeptAndSaysWhyButDisplacesNothing()
    {
        await using var host = await TestHost.ServeAsync(Stage.Production);
        var mlflow = new MlflowClient(host);
        await mlflow.CallAsync("registered-models/alias", new { name = "price", alias = "best", version = 1 });

        var version = await mlflow.RegisterAsync($"runs:/{await mlflow.LogModelAsync(Keras, "layers")}/model");

        Assert.Contains("flavours 'keras'", (string?)version["status_message"]);
        Assert.Equal("layers", (await mlflow.DownloadAsync($"{await mlflow.LocateAsync(2)}/model.json")).Text);
        AssertError(await mlflow.TransitionAsync(2, "Production"), 400, "INVALID_STATE", "from version 1");
        (await host.PromoteAsync(2)).AssertProblem(409, "from version 1");
        var alias = new { name = "price", alias = "best", version = 2 };
        AssertError(await mlflow.TryAsync("registered-models/alias", alias), 400, "INVALID_STATE", "from version 1");
        Assert.Equal(200, (int)(await mlflow.TransitionAsync(2, "Staging")).Status);
        (await host.PriceAsync("?stage=Staging")).AssertProblem(409, "flavours 'keras'");
        Assert.Equal(1, (await host.PriceAsync()).Version);
        Assert.Empty(host.Log.Lines);
    }

    [Fact]
    public async Task ASourceOutsideTheStoreIsRecordedButNotRead()
    {
        await using var host = await TestHost.ServeAsync();
        var mlflow = new MlflowClient(host);
        var version = await mlflow.RegisterAsync("s3://bucket/model");
        Assert.Contains("only its own artifact store", (string?)version["status_message"]);
        Assert.Equal("s3://bucket/model", await mlflow.LocateAsync(1));
    }

    [Fact]
    public async Task AVersionOfNoFilesDoesNotGainThoseThatAreLoggedLater()
    {
        await using var host = await TestHost.ServeAsync();
        var mlflow = new MlflowClient(host);
        Assert.Contains("no files", (string?)(await mlflow.RegisterAsync("mlflow-artifacts:/later"))["status_message"]);
        await mlflow.UploadAsync("later/model.pkl", "code");
        Assert.Empty(await host.Registry.Files.GetAllAsync(await mlflow.LocateAsync(1)));
    }

    [Fact]
    public async Task TheManifestSaysWhichOfTwoModelsInAFolderIsMeant()
    {
        await using var host = await TestHost.ServeAsync();
        var mlflow = new MlflowClient(host);
        var run = await mlflow.LogModelAsync(LoggedStump.Manifest, LoggedStump.Model(5, "size"));
        using var stray = new MemoryStream(ModelFile.Write(TestModels.Price(1)));
        await host.Registry.Files.WriteAsync($"0/{run}/artifacts/model/serving.model", stray);

        await mlflow.RegisterAsync($"runs:/{run}/model");

        Assert.Equal(10, (await host.PriceAsync("?version=1")).Prediction);
    }

    [Fact]
    public async Task ARunsUriAlsoNamesALoggedModelOfThatRun()
    {
        await using var host = await TestHost.ServeAsync();
        var mlflow = new MlflowClient(host);
        var source_run_id = await mlflow.CreateRunAsync();
        var logged = await mlflow.CallAsync("logged-models", new { experiment_id = "0", name = "it's", source_run_id });
        var folder = $"0/models/{logged["model"]!["info"]!["model_id"]}/artifacts";
        await mlflow.UploadAsync($"{folder}/MLmodel", LoggedStump.Manifest);
        await mlflow.UploadAsync($"{folder}/model.json", LoggedStump.Model(5, "size"));

        await mlflow.RegisterAsync($"runs:/{source_run_id}/it's");

        Assert.Equal(10, (await host.PriceAsync("?version=1")).Prediction);
        var order_by = new[] { new { field_name = "metrics.val acc" } };
        var found = await mlflow.CallAsync("logged-models/search", new { experiment_ids = "0", order_by });
        Assert.Single(found["models"]!.AsArray());
    }

    [Fact]
    public async Task ALocalPathOrOneThatClimbsIsRefusedAsASource()
    {
        await using var host = await TestHost.ServeAsync(Stage.None);
        var mlflow = new MlflowClient(host);
        var home = host.Registry.Home;
        string[] sources =
        [
            home, new Uri(home).AbsoluteUri, "model", @"C:\model", "mlflow-artifacts:/", "mlflow-artifacts:/0/../..",
            $"runs:/{await mlflow.CreateRunAsync()}/../..",
        ];
        foreach (var source in sources)
        {
            var reply = await mlflow.TryAsync("model-versions/create", new { name = "price", source });
            Assert.Equal((source, 400), (source, (int)reply.Status));
        }
    }

    [Fact]
    public async Task TheSignatureOfSeveralOutputsIsATensor()
    {
        await using var host = await TestHost.ServeAsync();
        await host.AddVersionAsync("price", OutputSamples.Values(1, 2));
        var mlflow = new MlflowClient(host);

        var manifest = (await mlflow.DownloadAsync($"{await mlflow.LocateAsync(1)}/MLmodel")).Text;

        Assert.Contains("""'[{"type":"tensor","tensor-spec":{"dtype":"float64","shape":[-1,2]}}]'""", manifest);
    }

    [Fact]
    public async Task OurOwnModelDownloadsAsAFolderWithItsSignature()
    {
        await using var host = await TestHost.ServeAsync(Stage.Production);
        var mlflow = new MlflowClient(host);
        var folder = await mlflow.LocateAsync(1);
        var files = await host.Registry.Files.GetAllAsync(folder);

        var manifest = (await mlflow.DownloadAsync($"{folder}/MLmodel")).Text;
        var model = ModelImporter.Import(await host.Registry.Artifacts.ReadAsync(files["serving.model"])).Model;

        Assert.Equal(["MLmodel", "serving.model"], files.Keys);
        Assert.Contains("""inputs: '[{"type":"double","name":"size","required":true}""", manifest);
        Assert.Contains("""outputs: '[{"type":"double","name":"prediction",""", manifest);
        Assert.Contains("loader_module: serving.mlflow", manifest);
        Assert.Equal("size", model.Schema.Fields[0].Name);
    }

    [Fact]
    public async Task AnImportedFolderKeepsItsFlavoursAndFilesBesideOurs()
    {
        await using var host = await TestHost.ServeAsync();
        var (mlflow, model) = (new MlflowClient(host), LoggedStump.Model(5, "size"));
        var logged = new Dictionary<string, string>
        {
            ["MLmodel"] = LoggedStump.Manifest,
            ["model.json"] = model,
            ["a/b"] = "c",
        };
        var zip = Mutations.Zip(logged.ToDictionary(file => file.Key, file => Encoding.UTF8.GetBytes(file.Value)));

        await host.SendAsync(HttpMethod.Post, "/admin/models/price/versions", new ByteArrayContent(zip));

        var folder = await mlflow.LocateAsync(1);
        var files = await host.Registry.Files.GetAllAsync(folder);
        Assert.Equal(["MLmodel", "a/b", "model.json", "serving.model"], files.Keys.Order(StringComparer.Ordinal));
        Assert.Equal(model, (await mlflow.DownloadAsync($"{folder}/model.json")).Text);
        var manifest = (await mlflow.DownloadAsync($"{folder}/MLmodel")).Text;
        Assert.All(["xgboost:", "serving:", "python_function:"], flavour => Assert.Contains(flavour, manifest));
    }

    [Fact]
    public async Task ADeletedVersionTakesItsAliasesAndFilesAndIsNotRolledBackTo()
    {
        await using var host = await TestHost.ServeAsync(Stage.Production, Stage.Production, Stage.Production);
        var mlflow = new MlflowClient(host);
        await mlflow.CallAsync("registered-models/alias", new { name = "price", alias = "old", version = "2" });
        var folder = await mlflow.LocateAsync(2);

        await mlflow.CallAsync("model-versions/delete", new { name = "price", version = "2" }, "DELETE");

        (await host.PriceAsync("?alias=old")).AssertProblem(404, "no alias");
        Assert.Empty(await host.Registry.Files.GetAllAsync(folder));
        Assert.Equal(1, (await host.PostAsync("/admin/models/price/rollback", "")).Version);
        await mlflow.CallAsync("model-versions/delete", new { name = "price", version = "3" }, "DELETE");
        Assert.Equal("4", (string?)(await mlflow.RegisterAsync("models:/price/1"))["version"]);
    }

    [Fact]
    public async Task AModelIsServedUnderItsNewNameUntilItIsDeleted()
    {
        await using var host = await TestHost.ServeAsync(Stage.Production);
        var mlflow = new MlflowClient(host);
        await mlflow.CallAsync("registered-models/alias", new { name = "price", alias = "best", version = 1 });

        await mlflow.CallAsync("registered-models/rename", new { name = "price", new_name = "cost" });

        Assert.Equal(1, (await host.PostAsync("/v1/models/cost/predict", """{"size":1}""")).Prediction);
        (await host.PriceAsync()).AssertProblem(404, "no model named");
        await mlflow.CallAsync("registered-models/delete", new { name = "cost" }, "DELETE");
        (await host.PostAsync("/v1/models/cost/predict", """{"size":1}""")).AssertProblem(404, "no model named");
        Assert.Empty(await host.Registry.Files.GetAllAsync(""));
    }

    [Fact]
    public async Task AModelWithNoVersionYetIsListedAndExplained()
    {
        await using var host = await TestHost.ServeAsync();
        await new MlflowClient(host).CallAsync("registered-models/create", new { name = "price" });
        await TestHost.EventuallyAsync(async () => (await host.GetAsync("/v1/models")).Text.Contains("price"));

        (await host.GetAsync("/v1/models/price")).AssertProblem(404, "no version yet");
        (await host.PriceAsync()).AssertProblem(404, "no version yet");
    }

    [Theory]
    [InlineData("a/b")]
    [InlineData("100%")]
    [InlineData("my model")]
    [InlineData("café")]
    public async Task AModelNameThatAUrlWouldEscapeIsRefusedWithTheRule(string name)
    {
        await using var host = await TestHost.ServeAsync(Stage.None);
        var mlflow = new MlflowClient(host);
        var created = await mlflow.TryAsync("registered-models/create", new { name });
        var renamed = await mlflow.TryAsync("registered-models/rename", new { name = "price", new_name = name });
        AssertError(created, 400, "INVALID_PARAMETER_VALUE", "Use 1 to 128 letters");
        AssertError(renamed, 400, "INVALID_PARAMETER_VALUE", "Use 1 to 128 letters");
    }

    [Fact]
    public async Task AContributorStagesButCannotMoveProduction()
    {
        await using var host = await TestHost.CreateAsync(Stage.Production, Stage.None);
        var token = (await host.Registry.Tokens.IssueAsync("notebook", Role.Contribute, "tester")).Secret;
        await host.StartAsync();
        var mlflow = new MlflowClient(host, token);

        AssertError(await mlflow.TransitionAsync(2, "Production"), 403, "PERMISSION_DENIED", "admin");
        AssertError(await mlflow.TransitionAsync(1, "Archived"), 403, "PERMISSION_DENIED", "admin");
        await mlflow.TransitionAsync(2, "Staging");

        Assert.Equal("token:notebook", (await host.Registry.Stages.GetHistoryAsync("price"))[^1].Actor);
    }
}
