using System.Net;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Serving.Stores;

/// <summary>HDFS through its REST API. The name node sends reads and writes on to a data node.</summary>
internal sealed class WebHdfsAdapter(StoreUrl url) : IAdapter
{
    private readonly HttpClient http = new(
        new SocketsHttpHandler { AllowAutoRedirect = false, PooledConnectionLifetime = TimeSpan.FromMinutes(5) })
    {
        Timeout = Timeout.InfiniteTimeSpan,

        // A cluster that guards against forged requests wants this header, with any value.
        DefaultRequestHeaders = { { "X-XSRF-HEADER", "true" } },
    };

    public async Task DownloadAsync(string path, Stream target, CancellationToken cancellation)
    {
        using var first = await SendAsync(HttpMethod.Get, Address(path, "OPEN"), null, cancellation);
        using var reply = first.IsSuccessStatusCode
            ? first
            : await SendAsync(HttpMethod.Get, DataNode(first), null, cancellation);
        await reply.EnsureSuccessStatusCode().Content.CopyToAsync(target, cancellation);
    }

    public async Task UploadAsync(string path, Stream content, CancellationToken cancellation)
    {
        var temporary = FileTrees.TemporaryFor(path);
        using var first = await SendAsync(HttpMethod.Put, Address(temporary, "CREATE"), null, cancellation);
        var body = new StreamContent(content) { Headers = { ContentType = new("application/octet-stream") } };
        using var reply = await SendAsync(HttpMethod.Put, DataNode(first), body, cancellation);
        reply.EnsureSuccessStatusCode();

        // HttpFS does not know the option, and answers false if the file is there.
        var rename = $"RENAME&renameoptions=OVERWRITE&destination={Uri.EscapeDataString($"/{path}")}";
        async Task<bool> RenameAsync() =>
            (bool?)(await CallAsync(HttpMethod.Put, temporary, rename, cancellation))?["boolean"] ?? true;
        if (!await RenameAsync())
        {
            await DeleteAsync(path, cancellation);
            if (!await RenameAsync())
            {
                throw new StoreException(Fault.Passing, "it could not be renamed");
            }
        }
    }

    public async Task<StoredArtifact?> FindAsync(string path, CancellationToken cancellation) =>
        Describe(path, Member(await CallAsync(HttpMethod.Get, path, "GETFILESTATUS", cancellation), "FileStatus"));

    public IAsyncEnumerable<StoredArtifact> ListAsync(string folder, CancellationToken cancellation) =>
        FileTrees.WalkAsync(folder, path => ListFolderAsync(path, cancellation));

    public Task DeleteAsync(string path, CancellationToken cancellation) =>
        CallAsync(HttpMethod.Delete, path, "DELETE", cancellation);

    public Fault? Diagnose(Exception failure) => null;

    public void Dispose() => http.Dispose();

    private static StoredArtifact? Describe(string path, JsonNode status)
    {
        var writtenAt = DateTimeOffset.FromUnixTimeMilliseconds((long)Member(status, "modificationTime"));
        return (string?)status["type"] == "DIRECTORY" ? null : new(path, (long)Member(status, "length"), writtenAt);
    }

    private static JsonNode Member(JsonNode? reply, string name) => reply?[name] ?? throw NotWebHdfs();

    private static StoreException NotWebHdfs() =>
        new(Fault.Lasting, "the server does not answer as WebHDFS does. Check that the port is its HTTP port");

    private static async Task<JsonObject?> ReadAsync(HttpResponseMessage reply, CancellationToken cancellation)
    {
        try
        {
            return JsonNode.Parse(await reply.Content.ReadAsStringAsync(cancellation)) as JsonObject;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private Uri DataNode(HttpResponseMessage reply) =>
        reply is not { StatusCode: HttpStatusCode.TemporaryRedirect, Headers.Location: { IsAbsoluteUri: true } node }
            ? throw NotWebHdfs()
            : url.Scheme == "webhdfs" || node.Scheme == Uri.UriSchemeHttps
                ? node
                : throw new StoreException(Fault.Lasting, "the name node points to a data node without TLS");

    private Uri Address(string path, string operation)
    {
        var (scheme, port) = url.Scheme == "webhdfs" ? ("http", url.Port ?? 9870) : ("https", url.Port ?? 9871);
        var caller = url.Option("delegation") is { } token
            ? $"delegation={Uri.EscapeDataString(token)}"
            : $"user.name={Uri.EscapeDataString(url.User ?? Environment.UserName)}";
        var escaped = string.Join('/', path.Split('/').Select(Uri.EscapeDataString));
        return new($"{scheme}://{url.Host}:{port}/webhdfs/v1/{escaped}?op={operation}&{caller}");
    }

    private async Task<JsonNode?> CallAsync(
        HttpMethod method, string path, string operation, CancellationToken cancellation)
    {
        using var reply = await SendAsync(method, Address(path, operation), null, cancellation);
        return reply.IsSuccessStatusCode ? await ReadAsync(reply, cancellation) : throw NotWebHdfs();
    }

    private async Task<HttpResponseMessage> SendAsync(
        HttpMethod method, Uri address, HttpContent? body, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(method, address) { Content = body };
        var reply = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        if (reply.StatusCode < HttpStatusCode.BadRequest)
        {
            return reply;
        }

        using var failed = reply;
        var remote = (await ReadAsync(failed, cancellation))?["RemoteException"];
        var fault = (string?)remote?["exception"] switch
        {
            null when failed.StatusCode == HttpStatusCode.NotFound => throw NotWebHdfs(),
            "StandbyException" or "RetriableException" or "SafeModeException" => Fault.Passing,
            _ => HttpFaults.Of((int)failed.StatusCode),
        };
        throw new StoreException(fault, (string?)remote?["message"] ?? $"the answer was {(int)failed.StatusCode}");
    }

    private async IAsyncEnumerable<(string, StoredArtifact?)> ListFolderAsync(
        string folder, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var last = "";
        while (await ListPageAsync(folder, last, cancellation) is { } page)
        {
            var statuses = Member(page["partialListing"]?["FileStatuses"], "FileStatus").AsArray();

            // A file is listed as itself, with no name.
            foreach (var status in statuses.Where(status => (string?)status!["pathSuffix"] is [_, ..]))
            {
                last = (string)status!["pathSuffix"]!;
                yield return (FileTrees.Child(folder, last), Describe(FileTrees.Child(folder, last), status));
            }

            if ((long)Member(page, "remainingEntries") == 0)
            {
                break;
            }
        }
    }

    private async Task<JsonNode?> ListPageAsync(string folder, string last, CancellationToken cancellation)
    {
        try
        {
            var operation = $"LISTSTATUS_BATCH{(last == "" ? "" : $"&startAfter={Uri.EscapeDataString(last)}")}";
            return Member(await CallAsync(HttpMethod.Get, folder, operation, cancellation), "DirectoryListing");
        }
        catch (StoreException error) when (error.Fault == Fault.Missing && last == "")
        {
            return null;
        }
    }
}
