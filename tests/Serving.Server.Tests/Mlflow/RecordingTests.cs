using System.Text;
using System.Text.Json.Nodes;

namespace Serving.Server.Tests.Mlflow;

/// <summary>Replays real clients' calls, and expects MLflow's replies but for the manual's differences.</summary>
public sealed class RecordingTests
{
    private static readonly string[] ServerTimes =
    [
        "creation_time", "last_update_time", "creation_timestamp", "last_updated_timestamp",
        "creation_timestamp_ms", "last_updated_timestamp_ms",
    ];

    // Recorded identifiers, and ours for the same things.
    private readonly Dictionary<string, string> identifiers = [];

    [Theory]
    [InlineData("mlflow-2.jsonl")]
    [InlineData("mlflow-3.jsonl")]
    public async Task ARecordedClientGetsMlflowsReplies(string recording)
    {
        var calls = File.ReadAllLines(SharedFiles.Find($"protocols/{recording}"));
        await using var host = await TestHost.ServeAsync();
        await AddEarlierExperimentsAsync(host, JsonNode.Parse(calls[1])!);
        List<string> differences = [];
        foreach (var (index, line) in calls.Index())
        {
            var call = JsonNode.Parse(Translate(line))!;
            var (method, path) = ((string)call["method"]!, (string)call["path"]!);
            var reply = await host.SendAsync(new HttpMethod(method), path, BodyOf(call));
            var (expected, actual) = Compare(JsonNode.Parse(line)!, path, reply);
            if (expected != actual)
            {
                differences.Add($"Line {index + 1}, {method} {path}\n  MLflow: {expected}\n  ours:   {actual}");
            }
        }

        Assert.True(differences.Count == 0, string.Join('\n', differences));
        var name = (await host.Registry.Models.ListAsync()).Single().Name;
        Assert.Equal(7, (await host.PostAsync($"/v1/models/{name}/predict", "[[0, 0]]")).Prediction);
    }

    // So that the recorded experiment gets the same id here.
    private static async Task AddEarlierExperimentsAsync(TestHost host, JsonNode creation)
    {
        for (var id = 1; $"{id}" != (string)creation["response"]!["experiment_id"]!; id++)
        {
            await new MlflowClient(host).CreateExperimentAsync($"earlier-{id}");
        }
    }

    // A body that the recording leaves out is ours, padded to the recorded size.
    private static byte[] Content(JsonNode? recorded, string path) => Encoding.UTF8.GetBytes(recorded switch
    {
        JsonObject { Count: 1 } omitted when (int?)omitted["omitted_bytes"] is { } size =>
            (path.EndsWith(".json", StringComparison.Ordinal) ? LoggedStump.Model(7, "f0", "f1") : "").PadRight(size),
        JsonValue text => (string)text!,
        _ => recorded?.ToJsonString() ?? "",
    });

    private static ByteArrayContent? BodyOf(JsonNode call) =>
        call["request"] is { } request ? new(Content(request, (string)call["path"]!)) : null;

    private static JsonNode? Canonical(JsonNode? node, string name = "") => node switch
    {
        JsonObject members => new JsonObject(members
            .Where(member => member.Key != "aliases" || name is not ("model_versions" or "latest_versions"))
            .Select(member => KeyValuePair.Create(member.Key, Canonical(member.Value, member.Key)))
            .Where(member => member.Value is not (JsonArray { Count: 0 } or JsonObject { Count: 0 }))
            .OrderBy(member => member.Key, StringComparer.Ordinal)),
        JsonArray items when name is "tags" or "params" || (name == "metrics" && items.Parent?.Parent is not null) =>
            new JsonArray([.. items.Where(IsClients).Select(item => Canonical(item)).OrderBy(item => $"{item}")]),
        JsonArray items => new JsonArray([.. items.Select(item => Canonical(item, name))]),
        _ when ServerTimes.Contains(name) => (long)node! > 0,
        _ when name == "message" => ((string)node!).Length > 0,
        _ when name == "value" && $"{node}" is "Infinity" or "-Infinity" =>
            $"{node}" == "Infinity" ? double.MaxValue : double.MinValue,
        JsonValue value when value.TryGetValue(out double number) => number,
        _ => node?.DeepClone(),
    };

    private static string Show(int status, JsonNode reply) => $"{status} {Canonical(reply)!.ToJsonString()}";

    private static bool IsClients(JsonNode? pair) =>
        !((string)pair!["key"]!).StartsWith("serving.", StringComparison.Ordinal);

    private (string Expected, string Actual) Compare(JsonNode recorded, string path, Reply reply)
    {
        var status = (int)recorded["status"]!;
        if (path.StartsWith(MlflowClient.Artifacts + "/", StringComparison.Ordinal) && recorded["request"] is null)
        {
            var content = Translate(Encoding.UTF8.GetString(Content(recorded["response"], path)));
            return status == 500
                ? ("404", $"{(int)reply.Status}")
                : ($"200 {content}", $"{(int)reply.Status} {reply.Text}");
        }

        var actual = JsonNode.Parse(reply.Text)!;
        Learn(recorded["response"]!, actual);
        var expected = JsonNode.Parse(Translate(recorded["response"]!.ToJsonString()))!;
        if (path.Contains("get-download-uri", StringComparison.Ordinal) && status == 200)
        {
            // The version's own copy, from which the client goes on to download.
            Assert.StartsWith("mlflow-artifacts:/versions/", (string)actual["artifact_uri"]!, StringComparison.Ordinal);
            expected["artifact_uri"] = (string)actual["artifact_uri"]!;
        }

        return (Show(status, expected), Show((int)reply.Status, actual));
    }

    private void Learn(JsonNode recorded, JsonNode actual)
    {
        foreach (var (owner, key) in new[] { ("run", "run_id"), ("model", "model_id") })
        {
            if ((string?)recorded[owner]?["info"]?[key] is { } theirs
                && (string?)actual[owner]?["info"]?[key] is { } ours)
            {
                identifiers.TryAdd(theirs[^32..], ours[^32..]);
            }
        }
    }

    private string Translate(string text) =>
        identifiers.Aggregate(text, (done, pair) => done.Replace(pair.Key, pair.Value, StringComparison.Ordinal));
}
