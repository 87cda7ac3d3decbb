using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Serving.Stores;

/// <param name="Operation">Its name, and any parameters after it.</param>
internal sealed record WebHdfsCall(HttpMethod Method, string Path, string Operation);

/// <summary>
/// Chooses the node for each request: the active name node, which sends reads and writes on to a data node. It
/// remembers which nodes have failed, so that the next attempt goes to others.
/// </summary>
internal sealed class WebHdfsCluster(StoreUrl url) : IDisposable
{
    // By default, a name node goes on offering a silent data node for ten and a half minutes.
    private static readonly TimeSpan Exclusion = TimeSpan.FromMinutes(11);

    private readonly HttpClient http = new(
        new SocketsHttpHandler { AllowAutoRedirect = false, PooledConnectionLifetime = TimeSpan.FromMinutes(5) })
    {
        Timeout = Timeout.InfiniteTimeSpan,

        // A cluster that guards against forged requests wants this header, with any value.
        DefaultRequestHeaders = { { "X-XSRF-HEADER", "true" } },
    };

    private readonly (string Host, int? Port)[] nameNodes = [(url.Host, url.Port), .. url.Standbys];
    private readonly ConcurrentDictionary<string, long> dataNodeFailures = [];
    private int active;

    /// <summary>Tries each name node once, from the one that answered last.</summary>
    public async Task<HttpResponseMessage> AskNameNodeAsync(WebHdfsCall call, CancellationToken cancellation)
    {
        var first = Volatile.Read(ref active);
        for (var tried = 1; ; tried++)
        {
            var node = (first + tried - 1) % nameNodes.Length;
            try
            {
                return await SendAsync(call.Method, Address(nameNodes[node], call), body: null, cancellation);
            }
            catch (Exception error) when (error is WebHdfsReplies.StandbyException or not StoreException)
            {
                PassOver(node);
                if (tried == nameNodes.Length || cancellation.IsCancellationRequested)
                {
                    throw;
                }
            }
        }
    }

    /// <summary>Makes a call that the name node sends on to a data node.</summary>
    public async Task TransferAsync(
        WebHdfsCall call, HttpContent? body, Func<HttpContent, Task> read, CancellationToken cancellation)
    {
        using var first = await AskForDataNodeAsync(call, cancellation);
        if (first.IsSuccessStatusCode && body is null)
        {
            // HttpFS sends the file itself.
            await read(first.Content);
            return;
        }

        var (nameNode, dataNode) = (Volatile.Read(ref active), DataNode(first));
        try
        {
            using var reply = await SendAsync(call.Method, dataNode, body, cancellation);
            await read(reply.EnsureSuccessStatusCode().Content);
        }
        catch (WebHdfsReplies.StandbyException)
        {
            // A standby redirects a write without a word, and the data node is the one to find out.
            PassOver(nameNode);
            throw;
        }
        catch (Exception error) when (error is not StoreException { Fault: not Fault.Passing })
        {
            dataNodeFailures[dataNode.IdnHost] = Stopwatch.GetTimestamp();
            throw;
        }
    }

    public void Dispose() => http.Dispose();

    // A name node redirects to a host's name, but knows the nodes to exclude only by their IP addresses.
    private static async Task<IEnumerable<string>> AddressesOfAsync(string host, CancellationToken cancellation)
    {
        try
        {
            return (await Dns.GetHostAddressesAsync(host, cancellation))
                .Where(address => address.AddressFamily == AddressFamily.InterNetwork)
                .Select(address => $"{address}");
        }
        catch (SocketException)
        {
            return [];
        }
    }

    private void PassOver(int node) => Interlocked.CompareExchange(ref active, (node + 1) % nameNodes.Length, node);

    private async Task<HttpResponseMessage> AskForDataNodeAsync(WebHdfsCall call, CancellationToken cancellation)
    {
        List<string> excluded = [];
        foreach (var (host, failedAt) in dataNodeFailures)
        {
            var isRecent = Stopwatch.GetElapsedTime(failedAt) < Exclusion;
            excluded.AddRange(isRecent ? await AddressesOfAsync(host, cancellation) : []);
        }

        try
        {
            var option = excluded is [] ? "" : $"&excludedatanodes={string.Join(',', excluded)}";
            return await AskNameNodeAsync(call with { Operation = call.Operation + option }, cancellation);
        }
        catch (StoreException error) when (error.Fault == Fault.Lasting && excluded is not [])
        {
            // No other node may have the file, and the one that failed may be back.
            return await AskNameNodeAsync(call, cancellation);
        }
    }

    private Uri DataNode(HttpResponseMessage reply) =>
        reply is not { StatusCode: HttpStatusCode.TemporaryRedirect, Headers.Location: { IsAbsoluteUri: true } node }
            ? throw WebHdfsReplies.NotWebHdfs()
            : url.Scheme == "webhdfs" || node.Scheme == Uri.UriSchemeHttps
                ? node
                : throw new StoreException(Fault.Lasting, "the name node points to a data node without TLS");

    private Uri Address((string Host, int? Port) node, WebHdfsCall call)
    {
        var (scheme, port) = url.Scheme == "webhdfs" ? ("http", node.Port ?? 9870) : ("https", node.Port ?? 9871);
        var caller = url.Option("delegation") is { } token
            ? $"delegation={Uri.EscapeDataString(token)}"
            : $"user.name={Uri.EscapeDataString(url.User ?? Environment.UserName)}";
        var escaped = string.Join('/', call.Path.Split('/').Select(Uri.EscapeDataString));
        return new($"{scheme}://{node.Host}:{port}/webhdfs/v1/{escaped}?op={call.Operation}&{caller}");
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
        throw await WebHdfsReplies.ReadFailureAsync(failed, cancellation);
    }
}
