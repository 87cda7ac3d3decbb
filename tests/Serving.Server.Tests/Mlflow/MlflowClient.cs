using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Serving.Server.Tests.Mlflow;

/// <summary>Calls MLflow's API on a test host.</summary>
internal sealed class MlflowClient(TestHost host, string token = TestHost.AdminToken)
{
    public const string Artifacts = "/api/2.0/mlflow-artifacts/artifacts";

    public static void AssertError(Reply reply, int status, string code, string cause)
    {
        var error = JsonNode.Parse(reply.Text)!;
        Assert.Equal((status, code), ((int)reply.Status, (string?)error["error_code"]));
        Assert.Contains(cause, (string)error["message"]!, StringComparison.Ordinal);
    }

    public static object[] Pairs(params string[] keysAndValues) =>
        [.. keysAndValues.Chunk(2).Select(pair => new { key = pair[0], value = pair[1] })];

    public Task<Reply> TryAsync(string path, object? body = null, string method = "POST") => host.SendAsync(
        new HttpMethod(body is null ? "GET" : method),
        $"/api/2.0/mlflow/{path}",
        body is null ? null : JsonContent.Create(body, options: JsonSerializerOptions.Default),
        token);

    /// <summary>A GET unless there is a body. It must succeed.</summary>
    public async Task<JsonNode> CallAsync(string path, object? body = null, string method = "POST") =>
        (await TryAsync(path, body, method)).Json;

    public async Task<string> CreateExperimentAsync(string name) =>
        (string)(await CallAsync("experiments/create", new { name }))["experiment_id"]!;

    public async Task<string> CreateRunAsync(string experiment_id = "0")
    {
        var created = await CallAsync("runs/create", new { experiment_id });
        return (string)created["run"]!["info"]!["run_id"]!;
    }

    public Task<Reply> UploadAsync(string path, string content) =>
        host.SendAsync(HttpMethod.Put, $"{Artifacts}/{path}", new StringContent(content), token);

    public Task<Reply> DownloadAsync(string path) =>
        host.SendAsync(HttpMethod.Get, $"{Artifacts}/{path}", token: token);

    /// <summary>Logs a folder to a new run in the default experiment.</summary>
    /// <returns>The run.</returns>
    public async Task<string> LogModelAsync(string manifest, string model)
    {
        var run = await CreateRunAsync();
        Assert.Empty((await UploadAsync($"0/{run}/artifacts/model/MLmodel", manifest)).Json.AsObject());
        Assert.Empty((await UploadAsync($"0/{run}/artifacts/model/model.json", model)).Json.AsObject());
        return run;
    }

    public async Task<JsonNode> RegisterAsync(string source, string name = "price")
    {
        await TryAsync("registered-models/create", new { name });
        return (await CallAsync("model-versions/create", new { name, source }))["model_version"]!;
    }

    public Task<Reply> TransitionAsync(int version, string stage, bool archive_existing_versions = false) =>
        TryAsync("model-versions/transition-stage", new { name = "price", version, stage, archive_existing_versions });

    public async Task<string> LocateAsync(int version)
    {
        var found = await CallAsync($"model-versions/get-download-uri?name=price&version={version}");
        return ((string)found["artifact_uri"]!).Replace("mlflow-artifacts:/", "", StringComparison.Ordinal);
    }
}
