using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Faults;

internal sealed record Reply(HttpStatusCode Status, string Text)
{
    /// <summary>The body of a call that must have succeeded.</summary>
    public JsonNode Json
    {
        get
        {
            Assert.True((int)Status is >= 200 and < 300, $"{(int)Status}: {Text}");
            return JsonNode.Parse(Text is "" ? "{}" : Text)!;
        }
    }

    public int Version => (int)Json["version"]!;

    public double Prediction => (double)Json["predictions"]![0]!["prediction"]!;

    public void AssertRefused(int status, string cause)
    {
        Assert.Contains(cause, Text);
        Assert.Equal(status, (int)Status);
    }
}

/// <summary>The calls that the tests of faults make to a server.</summary>
internal static class Calls
{
    /// <param name="body">Content, bytes, text, or an object to send as JSON.</param>
    public static async Task<Reply> SendAsync(this ServerProcess server, string method, string path, object? body)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), path);
        request.Content = body switch
        {
            null => null,
            HttpContent content => content,
            byte[] bytes => new ByteArrayContent(bytes),
            string text => new StringContent(text),
            _ => JsonContent.Create(body),
        };
        using var response = await server.Http.SendAsync(request);
        return new Reply(response.StatusCode, await response.Content.ReadAsStringAsync());
    }

    public static async Task<JsonNode> ChangeAsync(
        this ServerProcess server, string method, string path, object? body = null) =>
        (await server.SendAsync(method, path, body)).Json;

    public static Task<JsonNode> ReadAsync(this ServerProcess server, string path) => server.ChangeAsync("GET", path);

    public static Task<Reply> UploadAsync(this ServerProcess server, string model, byte[] file, string stage) =>
        server.SendAsync("POST", $"/admin/models/{model}/versions?stage={stage}", file);

    public static Task<Reply> PromoteAsync(this ServerProcess server, string model, int version, string stage) =>
        server.SendAsync("POST", $"/admin/models/{model}/versions/{version}/stage", new { stage });

    /// <summary>Scores a size of 1, so that the prediction is the model's factor.</summary>
    public static Task<Reply> PriceAsync(this ServerProcess server, string model, string query = "") =>
        server.SendAsync("POST", $"/v1/models/{model}/predict{query}", new { size = 1 });

    /// <summary>Oldest first; none if there is no such model.</summary>
    public static async Task<JsonNode[]> VersionsAsync(this ServerProcess server, string model)
    {
        var reply = await server.SendAsync("GET", $"/admin/models/{model}/versions", body: null);
        return reply.Status == HttpStatusCode.NotFound
            ? []
            : [.. reply.Json.Items("versions").OrderBy(version => (int)version["version"]!)];
    }

    /// <summary>MLflow's replies leave out a list that is empty.</summary>
    public static JsonNode[] Items(this JsonNode reply, string list) =>
        [.. reply[list]?.AsArray().Select(item => item!) ?? []];
}
