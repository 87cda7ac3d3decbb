using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Serving.Stores;

/// <summary>Reads what a name node or a data node answers.</summary>
internal static class WebHdfsReplies
{
    public static StoreException NotWebHdfs() =>
        new(Fault.Lasting, "the server does not answer as WebHDFS does. Check that the port is its HTTP port");

    public static async Task<JsonObject?> ReadAsync(HttpResponseMessage reply, CancellationToken cancellation)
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

    /// <summary>What a reply with a status of 400 or more means.</summary>
    public static async Task<StoreException> ReadFailureAsync(HttpResponseMessage reply, CancellationToken cancellation)
    {
        var remote = (await ReadAsync(reply, cancellation))?["RemoteException"];
        var message = (string?)remote?["message"] ?? $"the answer was {(int)reply.StatusCode}";
        return (string?)remote?["exception"] switch
        {
            null when reply.StatusCode == HttpStatusCode.NotFound => NotWebHdfs(),
            "StandbyException" or "ObserverRetryOnActiveException" => new StandbyException(),

            // A standby may refuse to check a token, and then only the message says why.
            "SecurityException" or "InvalidToken" when message.Contains("StandbyException", StringComparison.Ordinal) =>
                new StandbyException(),
            "RetriableException" or "SafeModeException" => new StoreException(Fault.Passing, message),
            _ => new StoreException(HttpFaults.Of((int)reply.StatusCode), message),
        };
    }

    /// <summary>It may pass, since every name node is a standby for a moment during a failover.</summary>
    internal sealed class StandbyException() : StoreException(
        Fault.Passing,
        "the name node is a standby, and no active one was found. Name the cluster's other name nodes with the " +
        "option standby=HOST:PORT");
}
