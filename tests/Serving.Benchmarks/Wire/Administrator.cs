using System.Net.Http.Json;
using System.Text;
using System.Text.Json.Nodes;

namespace Serving.Benchmarks.Wire;

/// <summary>Keeps a server loading or training until told to stop. Each method returns how often it began.</summary>
internal sealed class Administrator(ServerProcess server) : IDisposable
{
    private const string Recipe = "name: trained\ntarget: y\nalgorithm: forest\nsettings:\n  trees: 2000\n";

    private readonly byte[] data = MakeData();

    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = new Uri($"http://127.0.0.1:{server.Port}/admin/"),
        DefaultRequestHeaders = { Authorization = new("Bearer", server.AdminToken) },
    };

    /// <summary>Promotes versions 1 and 2 in turn. Each promotion loads its version afresh.</summary>
    public async Task<int> PromoteInTurnAsync(string model, CancellationToken stop)
    {
        var loads = 0;
        for (; !stop.IsCancellationRequested; loads++)
        {
            using var stage = JsonContent.Create(new { stage = "Production" });
            await SendAsync(HttpMethod.Post, $"models/{model}/versions/{1 + (loads % 2)}/stage", stage);
        }

        return loads;
    }

    /// <summary>Returns its task once a job is running, and cancels the job, which must not have ended.</summary>
    public Task<int> TrainAsync(CancellationToken stop)
    {
        var job = StartJobAsync().GetAwaiter().GetResult();
        return CancelAsync();

        async Task<int> CancelAsync()
        {
            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await SendAsync(HttpMethod.Delete, job);
            return 1;
        }
    }

    public void Dispose() => http.Dispose();

    private static byte[] MakeData()
    {
        var random = new Random(3);
        var lines = Enumerable.Range(0, 20_000)
            .Select(_ => string.Join(',', Enumerable.Range(0, 1 + WireModel.Fields).Select(_ => random.Next(1000))));
        return Encoding.ASCII.GetBytes(string.Join('\n', lines.Prepend($"y,{string.Join(',', WireModel.FieldNames)}")));
    }

    private async Task<string> StartJobAsync()
    {
        using var form = new MultipartFormDataContent
        {
            { new StringContent(Recipe), "recipe" },
            { new ByteArrayContent(data), "data", "data.csv" },
        };
        var job = await SendAsync(HttpMethod.Post, "training-jobs", form);
        var path = $"training-jobs/{job["id"]}";
        for (; (string?)job["state"] == "queued"; job = await SendAsync(HttpMethod.Get, path))
        {
            await Task.Delay(50);
        }

        return path;
    }

    private async Task<JsonNode> SendAsync(HttpMethod method, string path, HttpContent? body = null)
    {
        using var request = new HttpRequestMessage(method, path) { Content = body };
        using var response = await http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        return response.IsSuccessStatusCode ? JsonNode.Parse(text)! : throw new InvalidOperationException(text);
    }
}
