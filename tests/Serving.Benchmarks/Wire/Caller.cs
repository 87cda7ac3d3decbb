using Serving.Inference.Scoring;
using Serving.Server.Bulk;

namespace Serving.Benchmarks.Wire;

/// <summary>Makes one call again and again, and checks each reply against a first that was checked in full.</summary>
internal sealed class Caller(Action call, IDisposable? connection = null) : IDisposable
{
    public static Caller InProcess(Scorer scorer, WireRows rows) => new(() => rows.Score(scorer).Dispose());

    public static Caller OverGrpc(ServerProcess server, WireRows rows)
    {
        var connection = new GrpcConnection(server);
        var request = GrpcConnection.Encode(rows.ToProtobuf());
        var first = connection.Send(request).ToArray();
        rows.CheckProtobuf(first);
        return new(() => WireRows.Require(connection.Send(request).SequenceEqual(first)), connection);
    }

    /// <summary>One row is sent as an object, and more as a list.</summary>
    public static Caller OverHttp(ServerProcess server, WireRows rows)
    {
        var connection = new Http1Connection(server);
        var request = Http1Connection.Encode(rows.PredictPath, rows.Count == 1 ? rows.ToJson(0) : rows.ToJson());
        var first = connection.Send(request).ToArray();
        rows.CheckJson(first, ..);
        return new(() => WireRows.Require(connection.Send(request).SequenceEqual(first)), connection);
    }

    public void Call() => call();

    /// <summary>Calls without a pause, on a thread of its own.</summary>
    /// <param name="givesWay">For a caller that stands for another machine, and so must not delay a probe.</param>
    /// <returns>The number of calls.</returns>
    public Task<int> RepeatAsync(bool givesWay, CancellationToken stop) => Task.Factory.StartNew(
        () =>
        {
            if (givesWay)
            {
                Priority.LowerThisThread();
            }

            var calls = 0;
            for (; !stop.IsCancellationRequested; calls++)
            {
                call();
            }

            return calls;
        },
        TaskCreationOptions.LongRunning);

    public void Dispose() => connection?.Dispose();
}
