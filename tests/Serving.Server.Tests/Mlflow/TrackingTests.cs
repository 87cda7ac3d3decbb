using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Serving.Registry;
using static Serving.Server.Tests.Mlflow.MlflowClient;

namespace Serving.Server.Tests.Mlflow;

public sealed class TrackingTests(ServedModels served) : IClassFixture<ServedModels>
{
    private const string Invalid = "INVALID_PARAMETER_VALUE";
    private const string Exists = "RESOURCE_ALREADY_EXISTS";

    private readonly MlflowClient mlflow = new(served.Host);

    [Fact]
    public async Task ADeletedExperimentKeepsItsNameAndComesBackWithItsRuns()
    {
        const string name = "a/b 100% café";
        var experiment_id = await mlflow.CreateExperimentAsync(name);
        var run_id = await mlflow.CreateRunAsync(experiment_id);
        await mlflow.CallAsync("experiments/delete", new { experiment_id });

        var found = await mlflow.CallAsync($"experiments/get-by-name?experiment_name={Uri.EscapeDataString(name)}");
        Assert.Equal("deleted", (string?)found["experiment"]!["lifecycle_stage"]);
        AssertError(await mlflow.TryAsync("experiments/create", new { name }), 400, Exists, "Restore");
        AssertError(await mlflow.TryAsync("runs/create", new { experiment_id }), 400, Invalid, "is deleted");
        AssertError(await mlflow.TryAsync("runs/set-tag", new { run_id, key = "a" }), 400, Invalid, "is deleted");
        Assert.DoesNotContain(await served.Host.Registry.Runs.ListAsync(), run => run.Id == run_id);

        await mlflow.CallAsync("experiments/restore", new { experiment_id });
        await mlflow.CallAsync("experiments/update", new { experiment_id, new_name = "renamed" });
        Assert.Equal(run_id, (await served.Host.Registry.Runs.ListAsync("renamed")).Single().Id);
    }

    [Fact]
    public async Task ABatchIsLoggedWholeOrNotAtAll()
    {
        var run_id = await mlflow.CreateRunAsync();
        await mlflow.CallAsync("runs/log-batch", new { run_id, @params = Pairs("depth", "2") });
        object[] metrics = [new { key = "auc", value = 0.5, timestamp = 1 }];

        var changed = await mlflow.TryAsync("runs/log-batch", new { run_id, metrics, @params = Pairs("depth", "3") });
        var repeated = Pairs("a", "1", "a", "2");
        var twice = await mlflow.TryAsync("runs/log-batch", new { run_id, metrics, @params = repeated });

        AssertError(changed, 400, Invalid, "cannot change");
        AssertError(twice, 400, Invalid, "two values");
        Assert.Empty((await served.Host.Registry.Runs.GetAsync(run_id)).Metrics);
    }

    [Fact]
    public async Task AHistoryComesInPagesAndHoldsEachPointOnce()
    {
        var run_id = await mlflow.CreateRunAsync();
        string[] values = ["NaN", "-Infinity", "0.1"];
        var metrics = values.Select((value, step) => new { key = "loss", value, step, timestamp = "5" });
        await mlflow.CallAsync("runs/log-batch", new { run_id, metrics });
        await mlflow.CallAsync("runs/log-batch", new { run_id, metrics });

        var history = $"metrics/get-history?run_id={run_id}&metric_key=loss&max_results=2";
        var first = await mlflow.CallAsync(history);
        var second = await mlflow.CallAsync($"{history}&page_token={first["next_page_token"]}");

        var points = first["metrics"]!.AsArray().Concat(second["metrics"]!.AsArray());
        Assert.Equal(values, points.Select(point => $"{point!["value"]}"));
        Assert.Null(second["next_page_token"]);
    }

    [Fact]
    public async Task InputsAndLongValuesComeBackWhole()
    {
        var run_id = await mlflow.CreateRunAsync();
        var dataset = new { name = "q1", digest = "ab12", source_type = "local", source = "{}", schema = "{\"a\":1}" };
        var datasets = new[] { new { dataset, tags = Pairs("owner", "risk", "mlflow.data.context", "eval") } };
        var models = new[] { new { model_id = "m-1" } };
        await mlflow.CallAsync("runs/log-inputs", new { run_id, datasets, models });
        await mlflow.CallAsync("runs/log-inputs", new { run_id, datasets });
        await mlflow.CallAsync("runs/log-parameter", new { run_id, key = "long", value = new string('x', 9000) });
        await mlflow.CallAsync("runs/set-tag", new { run_id, key = "mlflow.runName", value = "renamed" });

        var run = (await mlflow.CallAsync($"runs/get?run_id={run_id}"))["run"]!;

        var expected = JsonSerializer.SerializeToNode(new { dataset_inputs = datasets, model_inputs = models });
        Assert.True(JsonNode.DeepEquals(expected, run["inputs"]), $"{run["inputs"]}");
        Assert.Equal(9000, ((string)run["data"]!["params"]![0]!["value"]!).Length);
        Assert.Equal("renamed", (string?)run["info"]!["run_name"]);
    }

    [Fact]
    public async Task OurOwnRunsAreTheSameRuns()
    {
        var registry = served.Host.Registry;
        var run = await registry.Runs.StartAsync("own", "tester", "trained-here");
        var report = await registry.Artifacts.WriteAsync("<p>"u8.ToArray());
        var files = new Dictionary<string, Artifact> { ["reports/a.html"] = report };
        await registry.Runs.LogAsync(run.Id, new() { Metrics = [new("auc", 0.9)], Files = files });

        var found = await mlflow.CallAsync(
            "runs/search", new { experiment_ids = new[] { run.Experiment.Id }, filter = "metrics.auc > 0.8" });
        var listed = await mlflow.CallAsync($"artifacts/list?run_id={run.Id}&path=reports");

        Assert.Equal("own", (string?)found["runs"]![0]!["info"]!["run_name"]);
        Assert.Equal("""[{"path":"reports/a.html","is_dir":false,"file_size":3}]""", listed["files"]!.ToJsonString());
        Assert.Equal("<p>", (await mlflow.DownloadAsync($"{run.Folder}/reports/a.html")).Text);
    }

    [Theory]
    [InlineData("runs/create", "[1]", "not a JSON object")]
    [InlineData("runs/create", "{", "not a JSON object")]
    [InlineData("runs/create", """{"start_time":1e30}""", "whole number")]
    [InlineData("runs/create", """{"start_time":1797829142427000000}""", "milliseconds")]
    [InlineData("runs/create", """{"tags":[3]}""", "an object")]
    [InlineData("runs/create", """{"run_name":"\ud800"}""", "Unicode")]
    [InlineData("runs/create", """{"\ud800xperiment_id":"0"}""", "not a JSON object")]
    [InlineData("registered-models/create", """{"tags":{"key":"mlflow.prompt.is_prompt","value":"true"}}""", "prompts")]
    [InlineData("runs/update", """{"run_id":"x","status":"DONE"}""", "one of RUNNING")]
    [InlineData("runs/log-metric", """{"run_id":"x","key":"a","value":"high"}""", "a number")]
    [InlineData("runs/log-metric", """{"key":"a","value":1}""", "'run_id'")]
    [InlineData("runs/search", """{"page_token":"!"}""", "page_token")]
    [InlineData("runs/search", """{"max_results":0}""", "from 1 to")]
    [InlineData("experiments/create", """{"name":{"a":1}}""", "a single value")]
    public async Task ACallersMistakeIsNeverAStatusThatClientsRetry(string route, string body, string cause) =>
        AssertError(await served.Host.PostAsync($"/api/2.0/mlflow/{route}", body), 400, Invalid, cause);

    [Theory]
    [InlineData("/api/3.0/mlflow/traces")]
    [InlineData("/api/2.0/mlflow/traces")]
    [InlineData("/api/2.0/mlflow-artifacts/mpu/create/0/a")]
    public async Task ARouteThatWeLackSaysSoInMlflowsForm(string path) =>
        AssertError(await served.Host.PostAsync(path, "{}"), 404, "ENDPOINT_NOT_FOUND", "does not have");

    [Theory]
    [InlineData("anyone:" + TestHost.AdminToken, 200)]
    [InlineData(TestHost.AdminToken + ":wrong", 401)]
    [InlineData(TestHost.AdminToken, 401)]
    public async Task ATokenWorksAsThePasswordOfBasicAuthentication(string credentials, int status)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, "/api/2.0/mlflow/experiments/get?experiment_id=0");
        request.Headers.Authorization =
            new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(credentials)));
        using var response = await served.Host.Http.SendAsync(request);
        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(status == 200 ? "Default" : "UNAUTHENTICATED", await response.Content.ReadAsStringAsync());
    }
}
